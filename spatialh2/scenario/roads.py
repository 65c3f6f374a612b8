"""Where distances come from."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from spatialh2.config.settings import TableSettings
from spatialh2.config.types import Amount, Number, Positive, Source
from spatialh2.scenario.layers import LayerSettings

_WIDEST_HEALED_GAP_M = 5000


class Roads(LayerSettings):
    """Where the roads come from, and how they are mended and measured."""

    file: Source = None
    """A layer of lines, osmnx GraphML, or OSM XML or PBF. In Python, also a frame or a graph."""
    download: bool = False
    """Instead of file: fetch the study area's main roads from OpenStreetMap. With neither, lines are straight."""
    overpass_url: str = "https://overpass-api.de/api"
    """The server to download from."""
    heal_m: Annotated[Amount, Field(le=_WIDEST_HEALED_GAP_M)] | None = None
    """Close gaps up to this wide in a layer. By default 300 if it is no network yet, 25 if it has islands, else 0."""
    join_crossings: bool | None = None
    """Make a junction wherever a layer's lines cross. By default, only if it is no network yet."""
    max_off_road_km: Positive = 50.0
    """A place farther than this from the roads of its land mass is unreachable (assumed)."""
    length_km_column: str | None = None
    """Take each line's length from this column instead of measuring it."""
    km_per_unit: Positive | None = None
    """The km in one unit of that column, such as 0.001 for metres. By default the drawn lengths tell the unit."""
    outlines_are_coast: bool | None = None
    """Take what lies between the polygons of [outlines] for water. By default, if they hold most of the roads."""
    detour_factor: Annotated[Number, Field(ge=1)] = 1.25
    """Road km per straight km, wherever there is no road to follow (assumed)."""

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        if self.download and self.file is not None:
            raise ValueError("give either file or download, not both.")
        return self


class Distances(TableSettings):
    """Distances that the user knows, to be used in place of routed ones."""

    file: Source = None
    """A table of your own distances, with the columns from, to and km. Those to a centre run to its middle."""
    unlisted: Literal["compute", "no_route"] = "compute"
    """For a pair that the table lacks: work its distance out as usual, or take it that there is no route."""
