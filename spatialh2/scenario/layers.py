"""The keys of every table that names a layer of places."""

from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from spatialh2.config.settings import TableSettings
from spatialh2.config.types import Names, Number, Source, Sources

_MOST_LONGITUDE = 180
_MOST_LATITUDE = 90


def _require_box(bounds: tuple[float, ...]) -> tuple[float, ...]:
    west, south, east, north = bounds
    if max(abs(west), abs(east)) > _MOST_LONGITUDE or not -_MOST_LATITUDE <= south < north <= _MOST_LATITUDE:
        raise ValueError("give west, south, east and north, in degrees and in that order.")
    return bounds


class GeometrySettings(TableSettings):
    """A part that names shapes or positions, and says how to read them."""

    file: Source = None
    """A vector layer, an OpenStreetMap file, or a table with coordinates or shapes. In Python, also a frame."""
    crs: str | None = None
    """The coordinate system, such as "EPSG:3310", if the file has none or the wrong one."""
    lon_column: str | None = None
    """The longitude or x column of a table, if it has no usual name."""
    lat_column: str | None = None
    """The latitude or y column of a table, if it has no usual name."""
    geometry_column: str | None = None
    """Instead of those two: the column of shapes, as WKT, WKB or GeoJSON. It is found if there are no coordinates."""


class Join(GeometrySettings):
    """The outlines or points that a table's codes stand for."""

    file: Source
    """The places, such as counties, as any layer. In Python, also a frame."""
    on: Annotated[Names, Field(min_length=1, max_length=3)]
    """The table's column of codes or names, or the columns that a code is split over."""
    to: Names = ()
    """The column of this file that they match, or one for each. By default, the same as `on`."""

    @model_validator(mode="after")
    def _columns_pair_up(self) -> Self:
        if len(self.to) not in (0, 1, len(self.on)):
            raise ValueError("give `to` one column, or as many as `on` has.")
        return self


class LayerSettings(GeometrySettings):
    """A part that names a layer of places, and says how to read it."""

    join: Join | None = None
    """For a table without positions: the file that has them, as in { file = "counties.gpkg", on = "fips" }."""
    bounds: Annotated[tuple[Number, ...], Field(min_length=4, max_length=4), AfterValidator(_require_box)] | None = None
    """Read only what reaches into this box: west, south, east and north, in degrees."""
    keep_repeats: bool = False
    """Count every row as it stands, even if it repeats, overlaps or contains another."""


class GridSettings(LayerSettings):
    """A part whose layer may also be a raster, or several files."""

    file: Sources
    cell_values: Literal["per_cell", "per_hectare", "per_km2"] = "per_cell"
    """For a raster of amounts or people: whether a cell holds its whole amount, or a density."""
