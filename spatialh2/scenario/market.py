"""Who buys the hydrogen."""

from collections.abc import Iterator
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from spatialh2.common.constants import INDUSTRY
from spatialh2.config.types import Amount, Number, Positive, Share, Source, Sources
from spatialh2.economics.presets import Costs
from spatialh2.scenario.layers import GridSettings, LayerSettings

Merging = Literal["cities", "chains"]
_PRESET_OF_THE_PAPER = "parker2008"


class PlaceNames(LayerSettings):
    """Named places, for population that has no names of its own, such as a grid."""

    file: Source
    """Towns, as points or polygons. In Python, also a frame."""
    name_column: str | None = None
    """The column that names them. By default: name, city, town or place."""
    population_column: str | None = None
    """The column with their people, so that a centre takes its largest town's name. By default: population, if any."""
    region_column: str | None = None
    """The column that tells towns of one name apart. By default: state, province or country, or a code for one."""


class Demand(GridSettings):
    """Where people live, and how they become demand centres."""

    file: Sources
    """Population, as points, polygons or a raster. A list, or a name with *, gives several. In Python, also a frame."""
    fleet_share: Share
    """The share of light vehicles that run on hydrogen."""
    population_column: str = "population"
    """The column that holds each unit's people."""
    name_column: str | None = None
    """The column to name centres from. By default: name, city, town, place or county."""
    region_column: str | None = None
    """The column that tells towns of one name apart. By default: state, province or country, or a code for one."""
    place_names: PlaceNames | None = None
    land_km2_column: str | None = None
    """The column that holds each unit's land area. Polygons are measured if it is not given."""
    land_km2_per_unit: Positive = 1.0
    """The km2 in each unit of land_km2_column: 0.000001 for m2, 0.01 for hectares, 2.58999 for square miles."""
    people_per_km2: Positive | None = None
    """An assumed density, for towns with no land area. No unit is then left out for its density."""
    min_people_per_km2: Amount = 300.0
    """Leave out units less dense than this (assumed)."""
    merge_within_km: Amount = 5.0
    """Units this near each other are in one built-up area (assumed)."""
    merging: Merging | None = None
    """The default, "cities", divides an area among its cities. "chains", that of `parker2008`, keeps it whole."""
    max_radius_km: Positive = 40.0
    """With "cities": no unit lies farther than this from its centre (assumed)."""
    min_people: Amount = 5000.0
    """Leave out centres smaller than this (assumed)."""
    prices_per_kg: dict[str, Amount] = {}
    """Centres with a price of their own, such as { Fresno = 4.2 }."""
    price_column: str | None = None
    """A column of prices per kg. A centre takes its units' mean, weighted by people."""
    kg_per_day_column: str | None = None
    """A column of daily demand, in place of people times the fleet share."""
    merge: bool = True
    """If false, each row is a centre as it stands: none is merged, or left out for its density or size."""
    must_serve: bool = False
    """If true, all of this demand is delivered, at least cost, whether or not its price pays for it."""


def merging_of(demand: Demand, costs: Costs) -> Merging:
    """The method in force. The paper's costs were fitted on the paper's centres, so its preset brings its method."""
    if demand.merging is not None:
        return demand.merging
    return "chains" if costs.preset == _PRESET_OF_THE_PAPER else "cities"


class Buyers(LayerSettings):
    """Buyers of one kind, each at a place of its own: the rows of a file, or one that is given here."""

    kind: Literal["industry", "trucks", "buses"]
    """What they are: "industry" takes hydrogen at its gate, while "trucks" and "buses" need a station at each place."""
    file: Source = None
    """The buyers, as points or polygons. In Python, also a frame."""
    name_column: str | None = None
    """The column that names them. By default: name, site, buyer or id."""
    name: Annotated[str, Field(min_length=1)] | None = None
    """Instead of file: the name of one buyer, which stands at lon and lat."""
    lon: Annotated[Number, Field(ge=-180, le=180)] | None = None
    """Its longitude, in degrees east."""
    lat: Annotated[Number, Field(ge=-90, le=90)] | None = None
    """Its latitude, in degrees north."""
    kg_per_day_column: str | None = None
    """The column that holds each buyer's demand, as a yearly average."""
    kg_per_day_per_unit: Positive = 1.0
    """The kg a day for each unit of kg_per_day_column, such as 1000 for tonnes a day."""
    vehicles_column: str | None = None
    """Instead of kg_per_day_column: the column that holds the trucks or buses served at each place."""
    kg_per_day: Amount | None = None
    """Instead of a column: the demand of each buyer."""
    demand_factor: Amount = 1.0
    """Multiplies every demand, as for a share of the market or for growth over periods. It moves no proposed site."""
    price_per_kg: Amount | None = None
    """What these buyers pay. By default, the top-level price."""
    price_column: str | None = None
    """A column of prices per kg. An empty cell takes price_per_kg."""
    prices_per_kg: dict[str, Amount] = {}
    """Buyers with a price of their own, by name, such as { Rodeo = 2.1 }."""
    must_serve: bool = False
    """If true, all of this demand is delivered, at least cost, whether or not its price pays for it."""

    @model_validator(mode="after")
    def _complete(self) -> Self:
        faults = [*self._place_faults(), *self._demand_faults()]
        if faults:
            raise ValueError(" Also, ".join(faults))
        return self

    def _place_faults(self) -> Iterator[str]:
        if self.file is not None:
            if (self.name, self.lon, self.lat) != (None, None, None):
                yield "give either file, or the name, lon and lat of one buyer. For a file's names, use name_column."
            return
        if self.lon is None or self.lat is None:
            yield "give a file, or the lon and lat of one buyer."
        if file_keys := [key for key, value in self if key.endswith("_column") and value is not None]:
            yield f"{', '.join(file_keys)} needs a file."

    def _demand_faults(self) -> Iterator[str]:
        stated = [way for way in (self.kg_per_day_column, self.vehicles_column, self.kg_per_day) if way is not None]
        if len(stated) != 1:
            yield "give one of kg_per_day_column, vehicles_column and kg_per_day."
        if self.vehicles_column is not None and self.kind == INDUSTRY:
            yield "industry has no vehicles. Give kg_per_day_column."
        if self.kg_per_day_per_unit != 1 and self.kg_per_day_column is None:
            yield "kg_per_day_per_unit needs kg_per_day_column. To scale any demand, use demand_factor."
