"""Filling in what a result lacks if it was saved before there were kinds of buyer, capture, credits and margins.

Such a folder has the same format mark as any other, since tables, columns and figures have only been added.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from spatialh2.common.constants import BIOMASS, DEFAULT_CURRENCY, GASIFICATION
from spatialh2.network.design import Design
from spatialh2.postprocess.carbon import empty_carbon_tables
from spatialh2.postprocess.kpis import sold_by_buyer
from spatialh2.postprocess.margins import with_empty_margins


def is_from_first_release(summary: Mapping[str, Any]) -> bool:
    """Told by the files that were written, so that a later folder which has lost a table still counts as damaged."""
    return "stores.csv" not in summary["files"]


def completed_frames(frames: Mapping[str, pd.DataFrame], design: Design) -> dict[str, pd.DataFrame]:
    """The saved frames with the later columns, and the later frames. A figure that was not saved is NaN."""
    has_scenario = "fields" in frames
    plants = frames["plants"]
    candidates = frames["candidates"]
    kind_by_centre = {centre.id: centre.kind for centre in design.problem.demand}

    def kinds(table: pd.DataFrame) -> np.ndarray:
        return np.array([kind_by_centre[name] for name in table["centre"]], object)

    completed = {
        "plants": plants.assign(
            technology=_technologies(plants, has_scenario=has_scenario),
            existing=False,
            credit=np.full(len(plants), None),
            credits_per_year=0.0,
            co2_stored_tonnes_per_year=0.0,
            gate_g_co2e_per_kg=np.nan,
        ),
        "candidates": candidates.assign(
            technology=_technologies(candidates, has_scenario=has_scenario), existing=False
        ),
        "centres": frames["centres"].assign(kind=kinds(frames["centres"]), must_serve_kg_per_day=0.0),
        "pipelines": frames["pipelines"].assign(bore_mm=np.nan, existing=False),
        "supply_points": frames["supply_points"].assign(cost_per_tonne=np.nan),
        "stations": frames["stations"].assign(kind=kinds(frames["stations"])),
    }
    if has_scenario:
        fields = frames["fields"].assign(cost_per_tonne=np.nan, lot_cost_per_tonne=np.nan)
        completed["fields"] = fields[[*fields.columns.drop("geometry"), "geometry"]]  # as a GeoPackage orders them
    return {**frames, **completed, **with_empty_margins(completed), **empty_carbon_tables()}


def completed_figures(kpis: Mapping[str, Any], frames: Mapping[str, pd.DataFrame], design: Design) -> dict[str, Any]:
    """The saved key figures, unchanged, and then the later ones. `frames` are those of `completed_frames`."""
    technology_by_site = frames["plants"].set_index("site")["technology"]
    plants = [plant | {"technology": technology_by_site[plant["site"]], "credit": None} for plant in kpis["plants"]]
    emissions = frames["emissions"]["tonnes_co2e_per_year"]
    later_figures = {
        "currency": DEFAULT_CURRENCY,
        "gap_per_year": design.proof.money,
        "gap_share_of_profit": design.proof.share_of_profit,
        "made_kg_per_day": float(design.flows.made.sum()),
        "sold_kg_per_day_by_buyer": sold_by_buyer(design),
        "must_serve_kg_per_day": 0.0,
        "co2_stored_tonnes_per_year": 0.0,
        "co2_removed_tonnes_per_year": 0.0,
        "net_tonnes_co2e_per_year": float(emissions.sum()) if len(frames["assumptions"]) else None,
        "cost_per_tonne_removed": None,
        "net_cost_per_tonne_removed": None,
        "credits_per_year": 0.0,
    }
    missing_figures = {key: value for key, value in later_figures.items() if key not in kpis}
    return {**kpis, "plants": plants, **missing_figures}


def _technologies(sites: pd.DataFrame, *, has_scenario: bool) -> np.ndarray:
    """Biomass was always gasified, and any other source is its own technology. A bare problem names none."""
    if not has_scenario:
        return np.full(len(sites), None)
    return np.array([GASIFICATION if source == BIOMASS else source for source in sites["energy_source"]], object)
