"""What the problem's supply is made of. Wind and rival buyers come down to more rows of it."""

import numpy as np
import pandas as pd

from spatialh2.common.array_types import Floats
from spatialh2.common.constants import BIOMASS, DAYS_PER_YEAR, WIND
from spatialh2.common.geodesy import positions
from spatialh2.economics import production
from spatialh2.economics.presets import Parameters
from spatialh2.economics.rivals import claimed_tonnes, premiums_per_tonne
from spatialh2.geography.demand import unique_names
from spatialh2.geography.layout import Geography
from spatialh2.scenario import Scenario

_KG_PER_TONNE = 1000.0


def supply_lots(scenario: Scenario, geography: Geography, p: Parameters) -> pd.DataFrame:
    """Each supply point, less what rivals want; then each rival's claim on a point; then each wind site's hydrogen.

    `point` and `rival` are row numbers in the geography and the scenario, or -1.
    """
    points = _points(scenario, geography, p)
    free, claims = _split(points, scenario, geography, p)
    lots = pd.concat([part for part in (free, claims, _wind(scenario)) if len(part)], ignore_index=True)
    taken = frozenset([*points["id"], *geography.sites["id"], *geography.centres["id"]])
    return lots.assign(id=[*points["id"], *unique_names(list(lots["id"][len(points) :]), taken)])


def lot_km(lots: pd.DataFrame, geography: Geography) -> Floats:
    """Lots x sites. A wind site's hydrogen is at that site, and can reach no other."""
    km = geography.feed_km[lots["point"]]
    windy = np.flatnonzero(lots["energy_source"] == WIND)
    km[windy] = np.nan
    km[windy, np.flatnonzero(geography.sites["energy_source"] == WIND)] = 0
    return km


def _points(scenario: Scenario, geography: Geography, p: Parameters) -> pd.DataFrame:
    supply, preset_cost = geography.supply_points, production.field_cost_per_tonne(p)
    yields = np.array(
        [production.kg_h2_per_tonne_fed(p, each.kind, each.kg_h2_per_tonne) for each in scenario.feedstock]
    )
    costs = np.array(
        [preset_cost if each.cost_per_tonne is None else each.cost_per_tonne for each in scenario.feedstock]
    )
    lon, lat = positions(supply.geometry).T
    columns = {
        "id": supply["id"].to_numpy(),
        "lon": lon,
        "lat": lat,
        "energy_source": BIOMASS,
        "tonnes_per_year": supply["tonnes_per_year"].to_numpy(),
        "kg_per_tonne": yields[supply["feedstock"]] * p["straw_surviving"],
        "at_field_per_tonne": costs[supply["feedstock"]],
        "premium_per_tonne": 0.0,
        "point": np.arange(len(supply)),
        "rival": -1,
    }
    return pd.DataFrame(columns)


def _split(
    points: pd.DataFrame, scenario: Scenario, geography: Geography, p: Parameters
) -> tuple[pd.DataFrame, pd.DataFrame]:
    if not (rivals := scenario.rivals):
        return points, points[:0]
    kinds = np.array([each.kind for each in scenario.feedstock])[geography.supply_points["feedstock"]]
    suits = np.column_stack([np.isin(kinds, each.kinds or kinds) for each in rivals])
    prices, wanted = np.array([(each.price_per_tonne, each.tonnes_per_year) for each in rivals]).T
    km, available = np.where(suits, geography.rival_km, np.nan), points["tonnes_per_year"].to_numpy()
    premiums = premiums_per_tonne(p, prices, km, points["at_field_per_tonne"].to_numpy())
    # Several shares may be equally good. Listing both sides by place keeps the choice free of the order of the input.
    by_place = np.lexsort(points[["tonnes_per_year", "kg_per_tonne", "at_field_per_tonne", "lat", "lon"]].to_numpy().T)
    by_offer = np.lexsort((wanted, [each.lat for each in rivals], [each.lon for each in rivals], prices))
    in_order = np.ix_(by_place, by_offer)
    claimed = np.zeros(premiums.shape)
    claimed[in_order] = claimed_tonnes(premiums[in_order], available[by_place], wanted[by_offer])
    point, rival = np.nonzero(claimed)
    claims = points.iloc[point].assign(
        id=[f"{points['id'][at]}, wanted by {rivals[by].name}" for at, by in zip(point, rival, strict=True)],
        tonnes_per_year=claimed[point, rival],
        premium_per_tonne=premiums[point, rival],
        rival=rival,
    )
    left = available - claimed.sum(axis=1)
    return points.assign(tonnes_per_year=np.where(left > 1e-9 * available, left, 0)), claims


def _wind(scenario: Scenario) -> pd.DataFrame:
    """Tonnes of hydrogen, free of charge: what they cost is the site's plant cost."""
    rows = [
        {
            "id": f"{each.name}, wind",
            "lon": each.lon,
            "lat": each.lat,
            "tonnes_per_year": each.max_kg_per_day * DAYS_PER_YEAR / _KG_PER_TONNE,
        }
        for each in scenario.wind
    ]
    alike = {
        "kg_per_tonne": _KG_PER_TONNE,
        "at_field_per_tonne": 0.0,
        "premium_per_tonne": 0.0,
        "point": -1,
        "rival": -1,
    }
    return pd.DataFrame([row | alike | {"energy_source": WIND} for row in rows])
