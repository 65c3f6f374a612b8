"""The layers, sheets and rasters that some files hold, each opened by the readers that a scenario uses."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from enum import Enum
from functools import cached_property
from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import shapely
from pyproj import CRS

from spatialh2.common.array_types import Floats
from spatialh2.common.errors import InputError
from spatialh2.common.geodesy import LON_LAT, plane_for
from spatialh2.drafting.columns import Columns, says
from spatialh2.drafting.entries import Entry, guessed, stated, values_in_force, wanted
from spatialh2.drafting.given_files import GivenFile, Role
from spatialh2.inputs.archives import is_raster
from spatialh2.inputs.layers.crs import coordinates_to_lon_lat, is_on_earth, is_on_earth_if_swapped
from spatialh2.inputs.layers.osm import is_osm, refusing_damaged_osm
from spatialh2.inputs.layers.positions import POSITION_NAMES, states_positions, with_positions
from spatialh2.inputs.layers.reading import with_own_shapes
from spatialh2.inputs.layers.sources import layer_names, open_source
from spatialh2.inputs.rasters.sampling import sample_of
from spatialh2.inputs.record import Record
from spatialh2.inputs.tables.table import Table
from spatialh2.reports.text.wording import counted
from spatialh2.scenario import LayerSettings

_USUAL_NAMES = ("name", "population", "tonnes", "crop", "value", "from", "to", "km", *POSITION_NAMES)  # of a header
_LON_WORDS = r"\b(lon|long|lng|longitude|easting|x|xcoord|la?e?nge(ngrad)?)\b"
_LAT_WORDS = r"\b(lat|latitude|northing|y|ycoord|breite(ngrad)?)\b"
_SHAPES_SAMPLED = 2000  # to tell the typical size
_LEAST_SHARE_ON_EARTH = 0.5  # with less, the coordinates are swapped, and the reader says so
_OSM_FARMLAND = {"landuse": ["farmland"]}
_OSM_TOWNS = {"place": ["city", "town", "village"]}


class Form(Enum):
    """What a source consists of. The value is the word for one of its items."""

    POINTS = "point"
    LINES = "line"
    POLYGONS = "polygon"
    ROWS = "row"  # with no positions
    RASTER = "raster"
    ROAD_GRAPH = "road"


_FORM_BY_DIMENSIONS = (Form.POINTS, Form.LINES, Form.POLYGONS)


@dataclass(frozen=True, eq=False)
class Source:
    """One layer, sheet or raster.

    Attributes
    ----------
    reading
        The entries that say how to read it, such as `layer` and `crs`.
    columns
        Those of a layer or table.
    shapes
        Each row's shape in longitude and latitude, or the corners of a raster. Empty if they are not known.
    cells
        A sample of a raster's cells that hold data.
    is_fallback
        It is what an OpenStreetMap file has besides roads, and is used only for want of anything better.
    """

    file: GivenFile
    layer: str | None
    form: Form
    reading: tuple[Entry, ...] = ()
    columns: Columns | None = None
    shapes: Any = ()
    cells: Any = ()
    is_fallback: bool = False

    @property
    def label(self) -> str:
        """What messages call it."""
        return label_of(self.file, self.layer)

    @property
    def is_last_resort(self) -> bool:
        """Whether it is a fallback that the user did not ask for."""
        return self.is_fallback and self.file.role is None

    @property
    def size(self) -> int:
        """Its number of rows, or of sampled cells."""
        return len(self.columns.table.frame) if self.columns else len(self.cells)

    @property
    def description(self) -> str:
        """What it holds, as a sentence."""
        if self.form is Form.RASTER:
            return f"{self.label} is a raster."
        if self.columns is None:
            return f"{self.label} is a road network."
        with_columns = f", with the columns {self.columns.listing()}" if self.columns.names else ""
        form = Form.ROWS if self.columns.codes else self.form
        return f"{self.label} has {counted(self.size, form.value)}{with_columns}."

    def is_named(self, pattern: str) -> bool:
        """Whether the words of its layer's name, or of its file's, hold a pattern."""
        return says(pattern, self.layer or "") or says(pattern, self.file.path.stem)

    def areas_km2(self) -> Floats | None:
        """The area of each row's shape, with NaN for a row that has none. None if the shapes are not known."""
        return _areas_km2(self.shapes) if len(self.shapes) else None

    @cached_property
    def typical_km2(self) -> float:
        """The median area of its polygons, or 0 if that is not known."""
        shapes = known(self.shapes)
        if self.form is not Form.POLYGONS or not len(shapes):
            return 0
        return float(np.median(_areas_km2(shapes[:: len(shapes) // _SHAPES_SAMPLED + 1])))

    def as_inline_table(self) -> dict[str, Any]:
        """The file and how to read it, as the value of a key such as `join`."""
        return {"file": self.file.path, **values_in_force(self.reading)}

    def entries(self, reason: str) -> list[Entry]:
        """The first lines of its table. `reason` says why it was taken for that role, if the user did not say."""
        path = self.file.path
        return [stated("file", path) if self.file.role else guessed("file", path, reason), *self.reading]


def label_of(file: GivenFile, layer: str | None) -> str:
    """What messages call a layer of a file."""
    return f"{file.path.name} ({layer})" if layer else file.path.name


def known(shapes: Any) -> Any:
    """The shapes as an array, less those of rows whose code has no outline."""
    shapes = np.asarray(shapes, object)
    return shapes[~shapely.is_missing(shapes)]


def _areas_km2(shapes: Any) -> Floats:
    return shapely.area(plane_for(known(shapes)).project(shapes))


def layers_of(file: GivenFile) -> list[str | None]:
    """What `layer` can choose in a file. It is None for the only one."""
    names = [] if _is_road_graph(file.path) else layer_names(file.path)
    return list(names) if len(names) > 1 else [None]


def opened(file: GivenFile, layer: str | None) -> Iterator[Source]:
    """The source of one layer. An OpenStreetMap file may give farmland and towns too."""
    if is_raster(file.path, layer):
        yield _raster(file, layer)
    elif not _is_road_graph(file.path):
        yield _layer(file, layer)
    else:
        yield Source(file, layer, Form.ROAD_GRAPH)
        if is_osm(file.path):
            yield from _osm_places(file)


def _is_road_graph(path: Path) -> bool:
    return is_osm(path) or path.suffix.lower() == ".graphml"


def _record(file: GivenFile) -> Record:
    return Record(file.role or "<table>", file.path)


def _naming(layer: str | None) -> tuple[Entry, ...]:
    return () if layer is None else (stated("layer", layer),)


def _raster(file: GivenFile, layer: str | None) -> Source:
    reading = _naming(layer)
    record = _record(file)
    sample = sample_of(file.path, layer, record)
    if sample.n_bands > 1 and layer is None:
        reading = (guessed("layer", "1", f"the first of its {sample.n_bands} bands"),)
    if sample.crs is None:
        return Source(file, layer, Form.RASTER, (*reading, _crs_wanted()), cells=sample.values)
    corners = coordinates_to_lon_lat(sample.corners, sample.crs, record)
    shapes = shapely.points(corners) if np.isfinite(corners).all() else ()
    return Source(file, layer, Form.RASTER, reading, shapes=shapes, cells=sample.values)


def _crs_wanted() -> Entry:
    return wanted("crs", "EPSG:3035", "the file does not say which coordinate system it is in")


def _layer(file: GivenFile, layer: str | None) -> Source:
    settings = LayerSettings(file=file.path, layer=layer, skip_empty=True)
    table = open_source(settings, _record(file), _USUAL_NAMES)
    if table.frame.empty:
        raise InputError(f"{file.path.name} has no rows. Check the file.")
    columns = Columns(table)
    source = Source(file, layer, Form.ROWS, _naming(layer), columns)
    if isinstance(table.frame, gpd.GeoDataFrame):
        return _located(source, table, settings)

    if not states_positions(table):
        coordinates = _unusual_coordinates(columns)
        if not coordinates:
            return source
        settings = settings.model_copy(update=values_in_force(coordinates))
        source = replace(source, reading=(*source.reading, *coordinates))
    return _located(source, with_positions(table, settings, amount_column=None), settings)


def _unusual_coordinates(columns: Columns) -> list[Entry]:
    lon_column = columns.first_numeric(_LON_WORDS)
    lat_column = columns.first_numeric(_LAT_WORDS)
    if lon_column is None or lat_column is None:
        return []
    return [guessed("lon_column", lon_column, "by its name"), guessed("lat_column", lat_column, "by its name")]


def _located(source: Source, table: Table, settings: LayerSettings) -> Source:
    """The source with its form and, if its coordinate system is known or evident, with its shapes."""
    shapes = table.frame.geometry.dropna().to_numpy()
    shapes = shapes[~shapely.is_empty(shapes)]
    if not len(shapes):
        return source
    form = _FORM_BY_DIMENSIONS[np.bincount(shapely.get_dimensions(shapes)).argmax()]
    reading = list(source.reading)
    crs: CRS | None = table.frame.crs
    is_projected = crs is not None and not crs.is_geographic
    may_be_degrees = (is_on_earth(shapes) | is_on_earth_if_swapped(shapes)).any()
    if not is_projected and not may_be_degrees:
        return replace(source, form=form, reading=(*reading, _crs_wanted()))
    if crs is None:
        reading.append(guessed("crs", LON_LAT, "the file states none, and its coordinates could be degrees"))
        settings = settings.model_copy(update={"crs": LON_LAT})

    if not is_projected:
        table = _without_strays(table)
    table = with_own_shapes(table, settings, amount_column=None)
    n_unplaced = sum(rows["reason"].str.startswith("no position").sum() for rows in table.record.left_out)
    if n_unplaced:
        reading.append(guessed("skip_empty", True, f"leave out the rows with no position: {n_unplaced:,} of them"))
    shapes = table.frame.geometry.to_numpy()
    return replace(source, form=form, reading=tuple(reading), columns=Columns(table), shapes=shapes)


def _without_strays(table: Table) -> Table:
    """A few rows off the Earth, such as a total, do not bear on the draft. Reading the scenario deals with them."""
    is_sound = is_on_earth(table.frame.geometry.to_numpy())
    return table.only(is_sound) if is_sound.mean() > _LEAST_SHARE_ON_EARTH else table


def _osm_places(file: GivenFile) -> Iterator[Source]:
    """Its farmland and its towns, if it has any."""
    import osmium

    # Below, a damaged file would pass for one that has neither.
    with refusing_damaged_osm(file.path):
        osmium.io.Reader(file.path).close()
    for role, layer, where in (Role.FEEDSTOCK, "areas", _OSM_FARMLAND), (Role.DEMAND, "points", _OSM_TOWNS):
        if file.role not in (None, role):
            continue
        settings = LayerSettings.model_validate({"file": file.path, "layer": layer, "where": where})
        reading = (stated("layer", layer), guessed("where", where, "OpenStreetMap's usual tags"))
        with suppress(InputError):  # it has none
            table = open_source(settings, Record(role, file.path), ()).matching(settings.where)
            yield _located(Source(file, layer, Form.ROWS, reading, is_fallback=True), table, settings)
