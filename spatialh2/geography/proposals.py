"""What proposed sites depend on, and the sites that follow from it.

A choice that is never taken must not move the candidates, or it could lower the profit. So they are proposed for every
mode and at the preset's own rates, whatever modes and costs the scenario sets, and in an order of places that no file
or list can change.
"""

from typing import NamedTuple, Self, get_args

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from spatialh2.common.array_types import Floats
from spatialh2.common.constants import DAYS_PER_YEAR, PIPELINE
from spatialh2.common.geodesy import LON_LAT, LocalPlane, positions
from spatialh2.economics.charges import Charge
from spatialh2.economics.delivery import pipeline_charges, truck_charges
from spatialh2.economics.modes import Mode
from spatialh2.economics.parameters import Parameters
from spatialh2.economics.presets import Costs
from spatialh2.economics.production import field_cost_per_tonne, kg_h2_per_tonne_fed
from spatialh2.economics.stations import kg_per_day_per_person
from spatialh2.geography.demand import daily_demand, unique_names
from spatialh2.geography.sites import Haulage, propose_sites
from spatialh2.scenario import Scenario

_DEFAULT_SITE_COUNT = 7
# A feedstock draws no site if, per kg of hydrogen, it costs this many times both the cheapest and the usual cost at
# the field (assumed).
_TOO_DEAR = 5
_ONE_KM = np.array([0.0, 1.0])


class SitingBasis(NamedTuple):
    """All that proposed sites depend on, beyond the places themselves. The tuples run over the feedstocks."""

    site_count: int
    preset: str
    fleet_share: float
    kg_h2_per_tonne: tuple[float, ...]
    tonnes_per_unit: tuple[float, ...]  # or per hectare. It is already in the supply points' tonnes
    too_dear: tuple[bool, ...]

    @classmethod
    def of(cls, scenario: Scenario) -> Self:
        p = _preset_values(scenario.costs.preset)
        yields = np.array([kg_h2_per_tonne_fed(p, each.kind, each.kg_h2_per_tonne) for each in scenario.feedstock])
        usual = field_cost_per_tonne(scenario.costs.values())
        costs = np.array([usual if each.cost_per_tonne is None else each.cost_per_tonne for each in scenario.feedstock])
        per_kg = costs / yields
        fair_per_kg = max(per_kg.min(), usual / p["gasifier_reference_kg_h2_per_tonne"])
        return cls(
            site_count=scenario.sites.count or _DEFAULT_SITE_COUNT,
            preset=scenario.costs.preset,
            fleet_share=scenario.demand.fleet_share,
            kg_h2_per_tonne=tuple(yields.tolist()),
            tonnes_per_unit=tuple(each.tonnes_per_hectare or each.tonnes_per_unit for each in scenario.feedstock),
            too_dear=tuple(((per_kg > _TOO_DEAR * fair_per_kg) & (fair_per_kg > 0)).tolist()),
        )


def proposed_sites(basis: SitingBasis, supply: gpd.GeoDataFrame, centres: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    """Sites at some of the supply points and centres, with an `id` each. A longer list starts with the shorter one."""
    p = _preset_values(basis.preset)
    sources = _sources(basis, supply)
    kg_per_day_per_tonne = sources["kg_h2_per_tonne"].to_numpy() * p["straw_surviving"] / DAYS_PER_YEAR
    haulage = Haulage(
        p["haul_per_tonne_km"] / kg_per_day_per_tonne,
        [_per_km(p, truck_charges(p, mode, _ONE_KM)) for mode in get_args(Mode) if mode != PIPELINE],
        _per_km(p, pipeline_charges(p, _ONE_KM)),
    )
    lon_lat = np.vstack([sources[["lon", "lat"]].to_numpy(), positions(centres.geometry)])
    chosen = propose_sites(
        LocalPlane(lon_lat).xy_km(lon_lat),
        sources["tonnes_per_year"].to_numpy() * kg_per_day_per_tonne,
        np.unique(kg_per_day_per_tonne, return_inverse=True)[1],
        daily_demand(centres, kg_per_day_per_person(p, basis.fleet_share)),
        haulage,
        basis.site_count,
    )
    names = [*sources["id"], *centres["name"]]
    ids = unique_names([f"Site at {names[place]}" for place in chosen])
    return gpd.GeoDataFrame({"id": ids}, geometry=shapely.points(lon_lat[chosen]), crs=LON_LAT)


def proposal_notes(scenario: Scenario, count: int) -> list[str]:
    """What a reader of the result must know about sites that they did not choose."""
    notes = [f"{count} candidate site(s) were proposed. The proof covers these alone, and more may earn more."]
    for feedstock, too_dear in zip(scenario.feedstock, SitingBasis.of(scenario).too_dear, strict=True):
        if too_dear:
            notes.append(f"No site was proposed for {feedstock.kind}, which costs over {_TOO_DEAR} times the rest.")
    return notes


def _preset_values(preset: str) -> Parameters:
    return Costs.model_validate({"preset": preset}).values()


def _sources(basis: SitingBasis, supply: gpd.GeoDataFrame) -> pd.DataFrame:
    """The supply that draws sites, by position. Rows at one place with one yield are one source."""
    feedstock = supply["feedstock"].to_numpy()
    lon, lat = positions(supply.geometry).T
    yields: Floats = np.array(basis.kg_h2_per_tonne)[feedstock]
    rows = pd.DataFrame(supply[["id", "tonnes_per_year"]]).assign(lon=lon, lat=lat, kg_h2_per_tonne=yields)
    rows = rows[~np.array(basis.too_dear)[feedstock] & (rows["tonnes_per_year"] > 0)]
    return rows.groupby(["lon", "lat", "kg_h2_per_tonne"], as_index=False).agg({"id": "min", "tonnes_per_year": "sum"})


def _per_km(p: Parameters, charges: list[Charge]) -> float:
    at_0_km, at_1_km = np.sum([np.broadcast_to(each.cost_per_year(p["discount_rate"]), 2) for each in charges], axis=0)
    return float(at_1_km - at_0_km)
