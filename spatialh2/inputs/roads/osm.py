"""OpenStreetMap files, in XML (plain, gz or bz2) or PBF."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import shapely

from spatialh2.common.errors import InputError
from spatialh2.common.geodesy import LON_LAT
from spatialh2.inputs.record import Record
from spatialh2.inputs.roads.network import RoadNetwork
from spatialh2.inputs.roads.tags import direction, open_to_trucks
from spatialh2.scenario import LayerSettings, Roads


def is_osm(path: Path) -> bool:
    return path.name.lower().endswith((".osm", ".osm.gz", ".osm.bz2", ".pbf", ".osm.xml"))


@contextmanager
def _reading(path: Path) -> Iterator[Any]:
    import osmium

    try:
        yield osmium
    except (RuntimeError, osmium.InvalidLocationError) as error:
        raise InputError(f"{path.name} cannot be read as OpenStreetMap data ({error}). Download it again.") from None


def osm_roads(settings: Roads, record: Record) -> RoadNetwork:
    """Ways meet only where they share a node, so a bridge is no junction."""
    vertices: list[tuple[int, int, float, float]] = []
    one_way: list[bool] = []
    closed = cut = 0
    wanted = {key: {str(value) for value in values} for key, values in settings.where.items()}
    with _reading(settings.file) as osmium:
        for way in (
            osmium.FileProcessor(settings.file)
            .with_locations()
            .with_filter(osmium.filter.EntityFilter(osmium.osm.WAY))
            .with_filter(osmium.filter.KeyFilter("highway"))
        ):
            if not all(way.tags.get(key) in values for key, values in wanted.items()):
                continue
            if not open_to_trucks(way.tags.get):
                closed += 1
                continue
            heading = direction(way.tags.get)
            one_way.append(bool(heading))
            for node in list(way.nodes)[:: heading or 1]:
                if node.location.valid():
                    vertices.append((len(one_way) - 1, node.ref, node.lon, node.lat))
                else:
                    cut += 1
                    one_way.append(bool(heading))
    line, node, lon, lat = np.array(vertices).reshape(-1, 4).T
    if not (line[1:] == line[:-1]).any():
        raise InputError(f"{record.label} holds no road that a truck can use. Check the extract, and roads.where.")
    if closed:
        record.note(f"left out {closed:,} ways that trucks cannot use, such as paths, tracks and private roads.")
    if cut:
        record.note(f"{cut:,} road nodes lie outside the extract, so their roads are cut there.")
    numbered = np.unique(node, return_inverse=True)[1]
    return RoadNetwork.from_vertices(np.column_stack([lon, lat]), numbered, line.astype(np.intp), np.array(one_way))[0]


def osm_features(path: Path, settings: LayerSettings, section: str) -> gpd.GeoDataFrame:
    """Tagged areas or points, with their tags as columns and their OSM ids as the index."""
    layer = settings.layer or ("points" if section in ("demand", "sites") else "areas")
    if layer not in ("points", "areas") or not settings.where:
        raise InputError(
            f'{path.name}: say which features to read, as in {section}.where = {{ landuse = "farmland" }}. '
            f'{section}.layer may be "areas" or "points".'
        )
    rows, shapes, ids = [], [], []
    with _reading(path) as osmium:
        source, factory = osmium.FileProcessor(path), osmium.geom.WKBFactory()
        source = source.with_areas(osmium.filter.KeyFilter(*settings.where)) if layer == "areas" else source
        kind = osmium.filter.EntityFilter(osmium.osm.AREA if layer == "areas" else osmium.osm.NODE)
        for feature in source.with_filter(kind).with_filter(osmium.filter.KeyFilter(*settings.where)):
            rows.append(dict(feature.tags))
            ids.append(feature.orig_id() if layer == "areas" else feature.id)
            if layer == "points":
                shapes.append(shapely.Point(feature.lon, feature.lat))
            else:
                shapes.append(
                    shapely.from_wkb(factory.create_multipolygon(feature)) if feature.num_rings()[0] else None
                )
    if not rows:
        raise InputError(f"{path.name} has no {layer} tagged {' or '.join(settings.where)}. Check {section}.where.")
    return gpd.GeoDataFrame(rows, index=ids, dtype=object).set_geometry(gpd.GeoSeries(shapes, ids, LON_LAT))
