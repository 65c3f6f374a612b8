"""Changed copies of a case that share its geography, and their outcomes as rows of a table."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from spatialh2.assembly.case import Case
from spatialh2.assembly.network_problem import assemble
from spatialh2.common.errors import InputError, listed, suggestion
from spatialh2.config.overrides import Overrides, key_steps
from spatialh2.config.settings import Settings
from spatialh2.economics.charges import in_chain_order
from spatialh2.economics.technologies import runs_on_feed
from spatialh2.geography.layout import Geography, lay_out
from spatialh2.geography.proposals import SitingBasis
from spatialh2.inputs.reading import read_inputs
from spatialh2.network.design import Design
from spatialh2.postprocess.kpis import key_figures
from spatialh2.scenario import Scenario
from spatialh2.studies.execution.jobs import Job
from spatialh2.studies.execution.runner import Failure, Runner, RunOptions

# Settings that change a problem's numbers, but none of its places or routes. Proposed sites also have a SitingBasis.
_NOT_GEOGRAPHY = {
    *("credits", "price_per_kg", "costs", "uncertainty", "fleet_share", "prices_per_kg", "modes", "city_pipes"),
    *("force", "forbid", "min_kg_per_day", "max_kg_per_day"),
    *("kg_h2_per_tonne", "cost_per_tonne", "tonnes_per_unit", "tonnes_per_hectare"),
    *(
        "cost_per_kg",
        "g_co2e_per_kg",
        "life_years",
        "tonnes_per_year",
        "price_per_tonne",
        "kinds",
        "periods",
        "start_year",
    ),
}
COLUMNS = [
    *("status", "price_per_kg", "cost_per_kg", "profit_per_year", "sold_kg_per_day", "share_of_demand"),
    *("plants", "sites", "modes", "capacity_kg_per_day", "annual_cost", "capital", "capital_per_vehicle"),
    *("vehicles_served", "feed_cost_per_gj", "g_co2e_per_kg", "g_co2e_per_km", "gap"),
    *("gap_per_year", "gap_share_of_profit"),
]
SEPARATOR = " + "


class Variants:
    """Each variant is the case that its settings would give alone, whichever others were made before it.

    With `hold_sites`, proposed sites stay those of the base case, unless their number is what is changed.
    """

    def __init__(self, base: Case, *, hold_sites: bool = False) -> None:
        if base.scenario is None or base.geography is None:
            raise InputError("This study varies a scenario's settings, and a problem JSON has none. Give a scenario.")
        self.base, self.scenario = base, base.scenario
        self._hold_sites = hold_sites
        sites = base.geography.sites
        self._base_sites = sites.loc[runs_on_feed(sites["energy_source"]), ["id", "geometry"]]
        self._geographies = {self._key(base.scenario): (base.scenario, base.geography)}

    def case(self, overrides: Overrides) -> Case:
        # A whole table goes in before the keys within it, or it would wipe out those that were listed first.
        scenario = self.scenario.replace(dict(sorted(overrides.items(), key=lambda item: _depth(item[0]))))
        key = self._key(scenario)
        if key not in self._geographies:
            self._geographies[key] = scenario, self._laid_out(scenario)
        return assemble(scenario, _with_yields(*self._geographies[key], scenario) or self._laid_out(scenario))

    def _laid_out(self, scenario: Scenario) -> Geography:
        return lay_out(scenario, read_inputs(scenario), self._base_sites if self._holds_sites(scenario) else None)

    def _holds_sites(self, scenario: Scenario) -> bool:
        return self._hold_sites and _places(scenario.sites) == _places(self.scenario.sites)

    def _key(self, scenario: Scenario) -> tuple[Any, SitingBasis | None]:
        """All that the scenario's geography depends on."""
        proposes = scenario.sites.file is None and not self._holds_sites(scenario)
        return _places(scenario), SitingBasis.of(scenario) if proposes else None

    def moves_places(self, overrides: Overrides) -> bool:
        return _places(self.scenario.replace(overrides)) != _places(self.scenario)

    def attempt(self, overrides: Overrides) -> Case | Failure:
        try:
            return self.case(overrides)
        except InputError as error:
            return Failure(" ".join(error.faults))

    def number(self, key: str) -> float:
        """The base value of a numeric setting. A key that runs through a list needs one value in all its entries."""
        values: list[Any] = [self.scenario]
        for step in key_steps(key):
            if not step.isdigit():
                values = [entry for value in values for entry in _entries(value)]
            values = [self._member(value, step, key) for value in values]
        if any(isinstance(value, bool) or not isinstance(value, int | float) for value in values):
            raise InputError(f"{key} has no number in the scenario to vary. Set it there first, or use a grid.")
        if len(set(values)) > 1:
            first, *rest = key_steps(key)
            raise InputError(
                f"{key} differs between entries ({listed(values)}), so it has no one value to vary around. Name one "
                f"entry, as in {first}[0].{'.'.join(rest)}, or give the low and high values."
            )
        return values[0]

    def _member(self, value: Any, step: str, key: str) -> Any:
        known = self.scenario.costs.values() if value is self.scenario.costs else _members(value)
        if step not in known:
            raise InputError(f"{key} is no setting. {suggestion(step, known)}")
        return known[step]


def _depth(key: str) -> int:
    return len(key_steps(key))


def _entries(value: Any) -> Sequence[Any]:
    return value if isinstance(value, tuple) and value else [value]


def _members(value: Any) -> dict[str, Any]:
    if isinstance(value, tuple):
        return {str(number): item for number, item in enumerate(value)}
    return dict(value) if isinstance(value, Settings | dict) else {}


def _places(value: Any) -> Any:
    if isinstance(value, Settings):
        ignored = _NOT_GEOGRAPHY | ({"name"} if isinstance(value, Scenario) else set())
        return tuple((key, _places(item)) for key, item in value if key not in ignored)
    if isinstance(value, tuple):
        return tuple(map(_places, value))
    return id(value) if hasattr(value, "columns") or hasattr(value, "edges") else repr(value)


def _with_yields(laid_out: Scenario, geography: Geography, wanted: Scenario) -> Geography | None:
    """A heavier or lighter harvest scales every field alike, which moves no supply point.

    None if a note would then be wrong: the one that gives the tonnes which no route reaches.
    """
    old, new = (
        np.array([each.tonnes_per_hectare or each.tonnes_per_unit for each in s.feedstock]) for s in (laid_out, wanted)
    )
    if (old == new).all():
        return geography
    if np.isnan(geography.feed_km).all(axis=1).any():
        return None
    supply, fields = geography.supply_points, geography.fields
    factors = pd.Series((new / old)[supply["feedstock"]], supply["id"].to_numpy())
    factor_of_input = {f"feedstock[{number}]": factor for number, factor in enumerate((new / old).tolist())}
    inputs = tuple(
        read | {"tonnes_per_year": read["tonnes_per_year"] * factor_of_input[read["input"]]}
        if read["input"] in factor_of_input
        else read
        for read in geography.inputs
    )
    return replace(
        geography,
        inputs=inputs,
        supply_points=supply.assign(tonnes_per_year=supply["tonnes_per_year"] * factors.to_numpy()),
        fields=fields.assign(tonnes_per_year=fields["tonnes_per_year"] * fields["supply_point"].map(factors)),
    )


def solve_cases(
    runner: Runner, cases: Sequence[Case | Failure], options: RunOptions, *, at_entry: bool
) -> list[Design | Failure]:
    jobs = (case if isinstance(case, Failure) else Job(case.problem, options.solving, at_entry) for case in cases)
    return runner.run(jobs, len(cases))


def row_of(case: Case | Failure, outcome: Design | Failure) -> dict[str, Any]:
    if isinstance(outcome, Failure):
        return {"status": "failed", "error": outcome.error}
    assert isinstance(case, Case)
    figures = key_figures(case, outcome)
    plants, by_source = figures["plants"], figures["sold_kg_per_day_by_source"]
    return figures | {
        "plants": len(plants),
        "sites": SEPARATOR.join(plant["site"] for plant in plants),
        "modes": SEPARATOR.join(mode for mode, kg in figures["sold_kg_per_day_by_mode"].items() if kg),
        "capacity_kg_per_day": sum(plant["capacity_kg_per_day"] for plant in plants),
        **{f"from_{source}_kg_per_day": kg for source, kg in by_source.items()},
        **{f"{stage}_per_kg": cost for stage, cost in figures["cost_per_kg_by_stage"].items()},
    }


def source_of(column: str) -> str | None:
    """The energy source whose sales a column holds, if it is such a column."""
    return found[1] if (found := re.fullmatch("from_(.*)_kg_per_day", column, re.DOTALL)) else None


def table_of(rows: Sequence[dict[str, Any]], leading: Sequence[str]) -> pd.DataFrame:
    """The same columns whatever failed: a failed case has its `error`, and no figures."""
    charged = [stage for row in rows for stage in row.get("cost_per_kg_by_stage", ())]
    stages = [f"{stage}_per_kg" for stage in in_chain_order(charged)]
    sources = dict.fromkeys(key for row in rows for key in row if source_of(key))
    sources = sources if len(sources) > 1 else {}
    rows = [row if row["status"] == "failed" else dict.fromkeys(sources, 0.0) | row for row in rows]
    table = pd.DataFrame(rows, columns=[*dict.fromkeys([*leading, *COLUMNS]), *sources, *stages, "error"])
    numbers = [name for name in COLUMNS if name not in ("status", "sites", "modes")]
    return table.astype(dict.fromkeys(numbers, float)).assign(
        **{name: [row.get(name, "") for row in rows] for name in ("sites", "modes", "error")}
    )
