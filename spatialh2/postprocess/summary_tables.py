"""A design's totals as tidy frames: by stage, by source and by rival. And the assumptions behind them."""

from collections import defaultdict
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from spatialh2.assembly.case import Case
from spatialh2.assembly.cost_ledger import Bill, by_stage
from spatialh2.common.array_types import Floats
from spatialh2.common.constants import DAYS_PER_YEAR
from spatialh2.common.geodesy import LON_LAT
from spatialh2.economics.presets import Assumption
from spatialh2.network.design import Design
from spatialh2.postprocess.kpis import sold_by_source

_ENTRY_UNITS = {
    "wind": {"cost_per_kg": "$/kg", "max_kg_per_day": "kg/day", "g_co2e_per_kg": "g CO2e/kg", "life_years": "yr"},
    "rivals": {"tonnes_per_year": "dry t/yr", "price_per_tonne": "$/dry t"},
}


def totals(case: Case, design: Design, bills: list[Bill]) -> dict[str, pd.DataFrame]:
    kg_per_year = design.sold_kg_per_year or np.nan
    costs, emissions = _by_stage(bills, "annual_cost"), _emissions(bills, kg_per_year)
    return {
        "sources": _sources(case, design, bills),
        "rivals": _rivals(case, design),
        "costs": costs.assign(cost_per_kg=costs["annual_cost"] / kg_per_year),
        "capital": _by_stage(bills, "capital"),
        "emissions": emissions,
        "pathways": _pathways(case, emissions),
        "assumptions": assumptions(case),
    }


def assumptions(case: Case) -> pd.DataFrame:
    rows = case.scenario.costs.assumptions() if case.scenario else []
    for group, units in _ENTRY_UNITS.items():
        for entry in getattr(case.scenario, group, ()):
            for key, unit in units.items():
                value, field = getattr(entry, key), type(entry).model_fields[key]
                origin = ("assumed", "The default") if value == field.default else ("user", "The scenario")
                rows.append(Assumption(group, f"{group}.{entry.name}.{key}", value, unit, *origin, field.description))
    return pd.DataFrame(rows, columns=Assumption._fields)


def _by_stage(bills: list[Bill], figure: str) -> pd.DataFrame:
    sums = by_stage(bills, figure)
    return pd.DataFrame({"stage": np.array(list(sums), object), figure: np.array(list(sums.values()))})


def _emissions(bills: list[Bill], sold_kg_per_year: float) -> pd.DataFrame:
    sums: dict[str, float] = defaultdict(float)
    for bill in bills:
        for source, kg in bill.kg_co2e_per_year.items():
            sums[source] += kg.sum()
    sources = [source for source, total in sums.items() if total]
    kg = np.array([sums[source] for source in sources])
    columns = {"tonnes_co2e_per_year": kg / 1000, "g_co2e_per_kg": 1000 * kg / sold_kg_per_year}
    return pd.DataFrame({"source": np.array(sources, object)} | columns)


def _pathways(case: Case, emissions: pd.DataFrame) -> pd.DataFrame:
    """Well-to-wheel emissions of this design and of the fuels that it would replace."""
    rows = []
    if case.scenario:
        p = case.scenario.costs.values()
        per_kg = {"this design": emissions["g_co2e_per_kg"].sum()} if len(emissions) else {}
        per_kg["on-site methane reforming"] = p["reforming_g_co2e_per_kg"]
        rows = [(name, grams, grams / p["vehicle_km_per_kg"]) for name, grams in per_kg.items()]
        rows.append(("gasoline", np.nan, p["gasoline_g_co2e_per_km"]))
    return pd.DataFrame(rows, columns=["pathway", "g_co2e_per_kg", "g_co2e_per_km"])


def _sources(case: Case, design: Design, bills: list[Bill]) -> pd.DataFrame:
    """Cost and emissions are up to the site's gate, per kg made."""
    sold, at_gate = sold_by_source(design), [bill for bill in bills if bill.account[0] in ("feed", "plant")]
    belongs = np.array([[site.energy_source == source for site in design.problem.sites] for source in sold])

    def by_source(parts: list[Floats]) -> Floats:
        return belongs @ np.sum([np.atleast_2d(part).sum(axis=0) for part in parts], axis=0)

    made, sold_kg = by_source([design.flows.made]), np.array(list(sold.values()))
    kg_per_year = np.where(made > 0, made * DAYS_PER_YEAR, np.nan)
    emitted = [kg for bill in at_gate for kg in bill.kg_co2e_per_year.values()]
    columns = {
        "energy_source": np.array(list(sold), object),
        "made_kg_per_day": made,
        "sold_kg_per_day": sold_kg,
        "share": sold_kg / (sold_kg.sum() or np.nan),
        "gate_cost_per_kg": by_source([bill.annual_cost for bill in at_gate]) / kg_per_year,
        "gate_g_co2e_per_kg": 1000 * by_source(emitted) / kg_per_year if case.scenario else np.nan,
    }
    return pd.DataFrame(columns)


def _rivals(case: Case, design: Design) -> pd.DataFrame:
    rivals = case.scenario.rivals if case.scenario else ()
    claimant = np.full(len(design.problem.supply), -1) if case._lots is None else case._lots["rival"].to_numpy()

    def by_rival(by_lot: Any) -> Floats:
        return np.bincount(claimant + 1, by_lot, len(rivals) + 1)[1:].astype(float)

    def stated(key: str) -> Floats:
        return np.array([getattr(each, key) for each in rivals], float)

    columns = {
        "rival": np.array([each.name for each in rivals], object),
        "price_per_tonne": stated("price_per_tonne"),
        "wanted_tonnes_per_year": stated("tonnes_per_year"),
        "claimed_tonnes_per_year": by_rival([lot.tonnes_per_year for lot in design.problem.supply]),
        "outbid_tonnes_per_year": by_rival(design.feed_tonnes_per_year.sum(axis=1)),
        "lon": stated("lon"),
        "lat": stated("lat"),
    }
    return gpd.GeoDataFrame(columns, geometry=shapely.points(stated("lon"), stated("lat")), crs=LON_LAT)
