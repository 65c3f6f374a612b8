"""The plan solved again: for each demand scenario, and with each key input moved down and up."""

import logging
from collections.abc import Mapping
from fnmatch import fnmatchcase
from typing import Any

import pandas as pd

from spatialh2.common.errors import Faults, InputError, SolveError, suggestion
from spatialh2.companions.plan.model.solving import Effort, Solution, solve
from spatialh2.companions.plan.settings.document import PlanSettings, leaves
from spatialh2.config.settings import as_data

PAPER_INPUTS = {
    "hydrogen.price_per_kg": "Hydrogen price",
    "conversion.efficiency": "Conversion efficiency",
    "*.sizes.*.capital": "Capital costs",
    "demand_scale": "Demand",
    "hydrogen.import_price_per_kg": "Hydrogen import price",
    "*.*.import_price_per_tonne": "Biomass import prices",
    "crops.*.tonnes_per_km2": "Crop yields",
}
_FIGURES = ("ebi_percent", "esi_percent", "epi_percent", "epi_delivered_percent", "lcoh_per_kg")
_Path = tuple[str, ...]
Factors = Mapping[_Path, float]


def sensitive_inputs(settings: PlanSettings) -> dict[str, list[_Path]]:
    """The figures that each input stands for. Of the paper's inputs, those that the case lacks are passed over."""
    figures = [
        path
        for path, value in leaves(as_data(settings))
        if path[0] not in ("scenarios", "sensitivity", "credits") and isinstance(value, float | list)
    ]
    found, faults = {}, Faults()
    for key in settings.sensitivity.inputs or PAPER_INPUTS:
        if paths := [path for path in figures if fnmatchcase(".".join(path), key.replace("[", "[[]"))]:
            found[key] = paths
        elif settings.sensitivity.inputs:
            nearest = suggestion(key, map(".".join, figures))
            faults.add(f"sensitivity.inputs: {key!r} is no figure that can be scaled. {nearest}")
    faults.raise_any()
    return found


def _scaled(data: dict[str, Any], factors: Factors, path: _Path = ()) -> dict[str, Any]:
    def changed(value: Any, at: _Path) -> Any:
        if isinstance(value, dict):
            return _scaled(value, factors, at)
        if at not in factors:
            return value
        return [each * factors[at] for each in value] if isinstance(value, list) else value * factors[at]

    return {key: changed(value, (*path, key)) for key, value in data.items()}


class Variants:
    """Solves variants of one case. One that has no plan is recorded in `failed`, and the rest go on."""

    def __init__(self, settings: PlanSettings, base: Solution, effort: Effort) -> None:
        self._settings, self._base, self._effort = settings, base, effort
        self.failed: list[str] = []

    def _solved(self, title: str, settings: PlanSettings, factors: Factors) -> Solution | None:
        logging.getLogger(__name__).info("Solving: %s", title)
        try:
            return solve(
                PlanSettings.from_dict(_scaled(as_data(settings), factors), origin="Out of range"), self._effort
            )
        except (InputError, SolveError) as error:
            self.failed.append(f"{title} has no plan. {error}")
            return None

    def scenarios(self) -> dict[str, Solution | None]:
        return {
            name: self._base
            if factor == 1
            else self._solved(f"Scenario {name}", self._settings, {("demand_scale",): factor})
            for name, factor in self._settings.scenarios.items()
        }

    def sensitivity(self, inputs: dict[str, list[_Path]], starts: dict[str, Solution]) -> pd.DataFrame:
        """`starts` holds the plans to move away from, by scenario."""
        step, rows = self._settings.sensitivity.step, []
        for scenario, start in starts.items():
            for key, paths in inputs.items():
                for factor in (1 - step, 1 + step):
                    title = f"{key} times {factor:g}" + f" in scenario {scenario}" * bool(scenario)
                    found = self._solved(title, start.accounts.system.settings, dict.fromkeys(paths, factor))
                    change = _change(found, start.accounts.npv)
                    rows.append({"scenario": scenario, "input": key, "factor": factor, **change, **_figures(found)})
        return _frame(rows, ["scenario", "input", "factor", "npv_change", "npv_change_percent"])


def _change(found: Solution | None, npv: float) -> dict[str, float | None]:
    if found is None:
        return {}
    change = found.accounts.npv - npv
    return {"npv_change": change, "npv_change_percent": 100 * change / abs(npv) if npv else None}


def _figures(found: Solution | None) -> dict[str, Any]:
    if found is None:
        return {"status": "failed"}
    proof = {"status": found.status, "npv": found.accounts.npv, "npv_bound": found.npv_bound, "gap": found.gap}
    return proof | {"gap_npv": found.gap_npv} | found.accounts.indices()


def _frame(rows: list[dict[str, Any]], first: list[str]) -> pd.DataFrame:
    frame = pd.DataFrame(rows, columns=[*first, "status", "npv", "npv_bound", "gap", *_FIGURES, "gap_npv"])
    return frame.astype({name: float for name in frame if name not in ("scenario", "input", "status")})


def scenario_table(settings: PlanSettings, solved: dict[str, Solution | None]) -> pd.DataFrame:
    rows = [{"scenario": name, "factor": settings.scenarios[name], **_figures(found)} for name, found in solved.items()]
    return _frame(rows, ["scenario", "factor"])
