"""OpenStreetMap files, in XML (plain, gz or bz2) or PBF, and the tagged areas and points in them."""

import re
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

import geopandas as gpd
import pandas as pd
import shapely

from spatialh2.common.errors import InputError
from spatialh2.common.geodesy import LON_LAT
from spatialh2.inputs.record import Record
from spatialh2.scenario import GeometrySettings

_OSM_ENDINGS = (".osm", ".osm.gz", ".osm.bz2", ".pbf", ".osm.xml")
_RUNTIME_ERROR = re.compile(rb"<remark>\s*runtime error")
_TAIL_BYTES = 2000


class _Feature(NamedTuple):
    osm_id: int
    tags: dict[str, str]
    shape: Any  # None for an area whose rings could not be put together


def is_osm(path: Path) -> bool:
    """Say whether a file's name is that of OpenStreetMap data."""
    return path.name.lower().endswith(_OSM_ENDINGS)


@contextmanager
def refusing_damaged_osm(path: Path) -> Iterator[None]:
    """Within this, an error of osmium's becomes an `InputError` that names the file."""
    import osmium

    try:
        yield
    except (RuntimeError, osmium.InvalidLocationError) as error:
        raise InputError(f"{path.name} cannot be read as OpenStreetMap data ({error}). Download it again.") from None


def mention_cut_short_osm(path: Path, record: Record) -> None:
    """Note an answer of Overpass that ran out of time or memory. It is sound XML, and says so only at its end."""
    with path.open("rb") as file:
        file.seek(max(path.stat().st_size - _TAIL_BYTES, 0))
        if _RUNTIME_ERROR.search(file.read()):
            record.note_partial_download("the server stopped with a runtime error", "Ask for a smaller area.")


def read_osm_features(path: Path, settings: GeometrySettings, section: str) -> gpd.GeoDataFrame:
    """Read the areas or points that have any key of `settings.where`, with tags as columns and OSM ids as the index."""
    usual_layer = "points" if section in ("demand", "sites") else "areas"
    layer = settings.layer or usual_layer
    if layer not in ("points", "areas") or not settings.where:
        raise InputError(
            f'{path.name}: say which features to read, as in {section}.where = {{ landuse = "farmland" }}. '
            f'{section}.layer may be "areas" or "points".'
        )

    keys = list(settings.where)
    with refusing_damaged_osm(path):
        features = _read_areas(path, keys) if layer == "areas" else _read_points(path, keys)
    if not features:
        raise InputError(f"{path.name} has no {layer} tagged {' or '.join(keys)}. Check {section}.where.")

    ids = pd.Index([feature.osm_id for feature in features])
    ids = ids.where(~ids.duplicated(), -ids)  # a way and a relation may have the same number
    tags = gpd.GeoDataFrame([feature.tags for feature in features], index=ids, dtype=object)
    shapes = gpd.GeoSeries([feature.shape for feature in features], index=ids, crs=LON_LAT)
    return tags.set_geometry(shapes)


def _read_points(path: Path, keys: Collection[str]) -> list[_Feature]:
    import osmium

    nodes: Any = (
        osmium.FileProcessor(path)
        .with_filter(osmium.filter.EntityFilter(osmium.osm.NODE))
        .with_filter(osmium.filter.KeyFilter(*keys))
    )
    return [_Feature(node.id, dict(node.tags), shapely.Point(node.lon, node.lat)) for node in nodes]


def _read_areas(path: Path, keys: Collection[str]) -> list[_Feature]:
    import osmium

    areas: Any = (
        osmium.FileProcessor(path)
        .with_areas(osmium.filter.KeyFilter(*keys))
        .with_filter(osmium.filter.EntityFilter(osmium.osm.AREA))
        .with_filter(osmium.filter.KeyFilter(*keys))
    )
    wkb_factory = osmium.geom.WKBFactory()
    features = []
    built = set()
    for area in areas:
        built.add((area.from_way(), area.orig_id()))
        n_outer_rings, _ = area.num_rings()
        shape = shapely.from_wkb(wkb_factory.create_multipolygon(area)) if n_outer_rings else None
        features.append(_Feature(area.orig_id(), dict(area.tags), shape))
    return features + _broken_areas(path, keys, built)


def _broken_areas(path: Path, keys: Collection[str], built: set[tuple[bool, int]]) -> list[_Feature]:
    """The ways and multipolygons of which osmium made no area, without a word, as when the extract cuts them."""
    import osmium

    objects: Any = osmium.FileProcessor(path, osmium.osm.WAY | osmium.osm.RELATION)
    broken = []
    for each in objects.with_filter(osmium.filter.KeyFilter(*keys)):
        is_area = each.is_way() or each.tags.get("type") in ("multipolygon", "boundary")
        if is_area and (each.is_way(), each.id) not in built:
            broken.append(_Feature(each.id, dict(each.tags), shape=None))
    return broken
