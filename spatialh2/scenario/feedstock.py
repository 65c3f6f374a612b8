"""The feed on offer, and those who compete for it."""

from pathlib import Path
from typing import Annotated, Self

from pydantic import Field, model_validator

from spatialh2.common.constants import RASTER_SUFFIXES
from spatialh2.common.errors import suggestion
from spatialh2.common.limits import MOST_SUPPLY_POINTS
from spatialh2.config.types import Amount, Count, Fraction, Names, Number, Positive, Share, Sources, UnderOne
from spatialh2.economics.feed import PRESET_FEEDSTOCKS
from spatialh2.economics.technologies import NamedPlace
from spatialh2.scenario.layers import GridSettings


class Feedstock(GridSettings):
    """One crop or residue: its fields, its amounts, and how they become supply points."""

    file: Sources
    """Fields, as polygons, points or a raster. A list, or a name with *, gives several. In Python, also a frame."""
    kind: str
    """rice_straw, wheat_straw, corn_stover, forest_residue, orchard_wood, switchgrass, miscanthus or bagasse. Or a name
    of your own with kg_h2_per_tonne, which is like straw in all that you do not state."""
    amount_column: str | None = None
    """The column that holds each field's amount."""
    tonnes_per_unit: Positive = 1.0
    """Dry tonnes a year for each unit of amount_column, or of a raster of amounts."""
    tonnes_per_hectare: Positive | None = None
    """Instead of amount_column: dry tonnes a year per hectare of measured area."""
    kg_h2_per_tonne: Positive | None = None
    """Hydrogen from a dry tonne, at a gasifier efficiency of 0.63."""
    cost_per_tonne: Number | None = None
    """Cost of a dry tonne at the field, in place of the kind's own. Negative for a gate fee."""
    cost_column: str | None = None
    """Instead of cost_per_tonne: the column that holds each row's cost of a dry tonne at the field."""
    cost_factor: Positive = 1.0
    """Multiplies cost_column, to change its unit or currency: 1.10231 for a cost per short ton."""
    moisture: UnderOne | None = None
    """Water as a share of the weight hauled. It raises the haul's cost and diesel. Amounts stay in dry tonnes."""
    share_surviving: Share | None = None
    """The share left after storage and haul."""
    harvest_litres_per_tonne: Amount | None = None
    """Diesel to harvest a dry tonne. It counts in the emissions, and its cost is part of the cost at the field."""
    fertiliser_g_co2e_per_tonne: Amount | None = None
    """Emissions of the fertiliser that a dry tonne calls for."""
    kg_co2_per_tonne: Amount | None = None
    """The CO2 that a dry tonne gives off when it is gasified."""
    fossil_share: Fraction = 0.0
    """The share of that CO2 which is fossil, as from the plastic in waste. It counts as an emission."""
    supply_points: Annotated[Count, Field(le=MOST_SUPPLY_POINTS)] = 30
    """How many points to cluster the fields into."""
    spread_km: Positive | None = None
    """Spread each large polygon, such as a county, evenly over grid cells of this width before clustering."""
    cluster: bool = True
    """If false, each row is a supply point as it stands."""
    name_column: str | None = None
    """The column that names the supply points, when cluster is false. By default: name or id."""

    @model_validator(mode="after")
    def _complete(self) -> Self:
        faults = []
        n_ways = (self.amount_column is not None) + (self.tonnes_per_hectare is not None)
        if n_ways > 1 or (n_ways == 0 and not self._may_be_raster()):
            faults.append("give either amount_column or tonnes_per_hectare.")
        if self.kind not in PRESET_FEEDSTOCKS and self.kg_h2_per_tonne is None:
            faults.append(f"the kind {self.kind!r} needs kg_h2_per_tonne. {suggestion(self.kind, PRESET_FEEDSTOCKS)}")
        if self.cost_column is not None and self.cost_per_tonne is not None:
            faults.append("give cost_column or cost_per_tonne, and not both.")
        if self.cost_column is None and self.cost_factor != 1:
            faults.append("cost_factor needs cost_column.")
        if self.spread_km and not self.cluster:
            faults.append("spread_km needs cluster = true.")
        if faults:
            raise ValueError(" Also, ".join(faults))
        return self

    def _may_be_raster(self) -> bool:
        first = self.file[0] if isinstance(self.file, tuple) else self.file
        return isinstance(first, Path) and first.suffix.lower() in (*RASTER_SUFFIXES, ".zip")


class Rival(NamedPlace):
    """Another buyer of feed, which hydrogen must outbid."""

    tonnes_per_year: Amount
    """The dry tonnes that it wants."""
    price_per_tonne: Number
    """The most that it would pay for a dry tonne at its gate."""
    kinds: Names = ()
    """The kinds of feedstock that it can use. By default, all."""
