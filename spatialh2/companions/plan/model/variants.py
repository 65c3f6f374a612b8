"""The plan solved again: for each demand scenario, and with each key input moved down and up."""

import logging
from collections.abc import Mapping
from typing import Any, NamedTuple

from spatialh2.common.errors import InputError, SolveError
from spatialh2.companions.plan.model.highs import StoppingRule
from spatialh2.companions.plan.model.solving import Solution, solve
from spatialh2.companions.plan.settings.document import KeyPath, PlanSettings
from spatialh2.config.settings import as_data

# Stands for a scenario's name where the plan is for the demand as given.
NO_SCENARIO = ""

_log = logging.getLogger(__name__)


class SensitivityRun(NamedTuple):
    """One solve of the sensitivity study, with one input scaled."""

    scenario: str
    input: str  # the dotted key, which may hold `*`
    factor: float
    unscaled_npv: float  # of the same scenario
    solution: Solution | None  # None if there is no plan


class VariantSolver:
    """Solves variants of a case. One that has no plan gets a sentence in `failures`, and the rest go on."""

    def __init__(self, stopping_rule: StoppingRule) -> None:
        self._stopping_rule = stopping_rule
        self.failures: list[str] = []

    def solve_scenarios(self, base: Solution) -> dict[str, Solution | None]:
        """Plan for each demand scenario in the settings of `base`. A scenario with no plan gets None."""
        settings = base.accounts.system.settings
        solutions: dict[str, Solution | None] = {}
        for name, factor in settings.scenarios.items():
            if factor == 1:
                solutions[name] = base
            else:
                solutions[name] = self._solve_scaled(f"Scenario {name}", settings, [("demand_scale",)], factor)
        return solutions

    def solve_sensitivity(
        self, unscaled_by_scenario: Mapping[str, Solution], paths_by_input: Mapping[str, list[KeyPath]]
    ) -> list[SensitivityRun]:
        """Plan again with one input at a time a step lower, and a step higher.

        Parameters
        ----------
        unscaled_by_scenario
            The plans to move away from.
        paths_by_input
            The figures that each input stands for. They are all scaled together.
        """
        runs = []
        for scenario, unscaled in unscaled_by_scenario.items():
            settings = unscaled.accounts.system.settings
            step = settings.sensitivity.step
            for key, paths in paths_by_input.items():
                for factor in (1 - step, 1 + step):
                    title = f"{key} times {factor:g}"
                    if scenario != NO_SCENARIO:
                        title += f" in scenario {scenario}"
                    solution = self._solve_scaled(title, settings, paths, factor)
                    runs.append(SensitivityRun(scenario, key, factor, unscaled.accounts.npv, solution))
        return runs

    def _solve_scaled(self, title: str, settings: PlanSettings, paths: list[KeyPath], factor: float) -> Solution | None:
        _log.info("Solving: %s", title)
        data = as_data(settings)
        for path in paths:
            _scale_in_place(data, path, factor)
        try:
            # Scaling can take a figure out of its range, such as an efficiency above 1.
            scaled_settings = PlanSettings.from_dict(data, origin="Out of range")
            return solve(scaled_settings, self._stopping_rule)
        except (InputError, SolveError) as error:
            self.failures.append(f"{title} has no plan. {error}")
            return None


def _scale_in_place(data: dict[str, Any], path: KeyPath, factor: float) -> None:
    """Multiply the figure at `path`, or every figure of the series there."""
    *table_keys, key = path
    table = data
    for table_key in table_keys:
        table = table[table_key]
    if isinstance(table[key], list):
        table[key] = [figure * factor for figure in table[key]]
    else:
        table[key] = table[key] * factor
