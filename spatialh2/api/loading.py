"""The way in: from a scenario, a problem or a Pyomo model to a result."""

import time
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

from spatialh2 import examples
from spatialh2.assembly.case import Case, assemble, case_of_problem
from spatialh2.common.errors import Faults, InputError, SolveError, listed
from spatialh2.config.loading import gathered
from spatialh2.config.overrides import Overrides
from spatialh2.config.types import Amount
from spatialh2.config.validation import validated
from spatialh2.geography.layout import lay_out
from spatialh2.inputs.reading import file_faults, read_inputs
from spatialh2.inputs.record import Record
from spatialh2.network.design import Design
from spatialh2.network.entry import NO_ENTRY, entry_design
from spatialh2.network.problem import Problem
from spatialh2.network.proof import checked_bound
from spatialh2.network.solver import DEFAULT_GAP, SolveOptions, solve_problem
from spatialh2.network.tracker import OnProgress
from spatialh2.reports.storage.saved_study import SavedStudy
from spatialh2.result import Result
from spatialh2.scenario import Scenario

if TYPE_CHECKING:
    import pyomo.environ as pyo

CaseLike = str | Path | Mapping[str, Any] | Scenario | Problem | Case
_SECONDS_FOR_ENTRY_PRICE = 30


class _Request(SolveOptions):
    price: Amount | None = None


def load_scenario(case: str | Path | Mapping[str, Any] | Scenario, overrides: Overrides | None = None) -> Scenario:
    """Read a TOML file, a bundled example by name, or settings in a dict. `overrides` has dotted keys."""
    if isinstance(case, Scenario):
        return case.replace(overrides) if overrides else case
    data, folder, origin = gathered(Scenario, case, overrides)
    try:
        return Scenario.from_dict(data, folder=folder, origin=origin)
    except InputError as error:
        raise InputError(
            *error.faults, *(file_faults(data, folder) if data.get("model", "network") == "network" else ())
        ) from None


def prepare(case: CaseLike, overrides: Overrides | None = None) -> Case:
    """Do all but solve: read the inputs, cluster, route and price. The case can then be solved many times."""
    if isinstance(case, Case) and case.scenario and overrides:
        own_file = [each for each in case._inputs if each["input"] == "scenario"]
        changed = prepare(case.scenario, overrides)
        return replace(changed, _inputs=(*own_file, *changed._inputs))
    if isinstance(case, str | Path) and Path(case).suffix.lower() == ".json":
        case = case_of_problem(Problem.read(case), Path(case).stem, (Record("problem", Path(case)).as_dict(),))
    if isinstance(case, Problem | Case):
        if overrides:
            raise InputError("A problem has no settings to override. Edit the problem, or give a price.")
        return case if isinstance(case, Case) else case_of_problem(case, "Problem")
    scenario = load_scenario(case, overrides)
    prepared = assemble(scenario, lay_out(scenario, read_inputs(scenario)))
    if isinstance(case, str | Path):
        return replace(prepared, _inputs=(Record("scenario", examples.locate(case)).as_dict(), *prepared._inputs))
    return prepared


def load_result(folder: str | Path) -> Result | SavedStudy:
    """Open what any command, or any result's `save`, wrote. It needs none of the original input files."""
    from spatialh2.reports.result_files import read_result

    found = read_result(Path(folder))
    return found if isinstance(found, SavedStudy) else Result(**found)


def build_model(
    case: CaseLike, overrides: Overrides | None = None, *, price: float | None = None
) -> "pyo.ConcreteModel":
    """The unsolved Pyomo model. Add variables and constraints to it, then hand it to `solve`."""
    from spatialh2.network.pyomo_model.formulation import build_model as build
    from spatialh2.network.pyomo_model.solving import objective_text

    prepared, _ = _ready(case, overrides, price=price)
    model = build(prepared.problem)
    model._spatialh2 = _ModelOrigin(prepared, objective_text(model))
    return model


def solve(
    case: "CaseLike | pyo.ConcreteModel",
    overrides: Overrides | None = None,
    *,
    price: float | None = None,
    gap: float = DEFAULT_GAP,
    time_limit: float | None = None,
    method: Literal["milp", "minlp"] = "milp",
    progress: OnProgress | None = None,
) -> Result:
    """Find the most profitable network, and prove that no other beats it by more than `gap` of its annual cost.

    `case` is a scenario (file, example name, dict or Scenario), a problem (JSON file or Problem), a prepared
    Case, or a model from `build_model`. `price` is per kg, and `time_limit` in seconds. At the time limit or on
    Ctrl-C the result is the best design so far. `progress` is called with a Progress whenever there is news.
    """
    model = None
    if isinstance(origin := getattr(case, "_spatialh2", None), _ModelOrigin):
        model, case = case, origin.checked(case, changed=bool(overrides) or price is not None)
    prepared, options = _ready(case, overrides, price=price, gap=gap, time_limit=time_limit, method=method)
    design = solve_problem(prepared.problem, options, progress=progress, model=model)
    run = prepared._run_record("solve", options.model_dump(exclude={"price"}), by_command=model is None)
    if model is not None:
        return Result._of(prepared, design, run=run | {"extended_model": True}, notes=_model_notes(model, design))
    if design.status != "optimal" or design.sold_kg_per_year:
        return Result._of(prepared, design, run=run)
    return Result._of(prepared, *_second_look(design, options), run=run)


def _model_notes(model: "pyo.ConcreteModel", design: Design) -> tuple[str, ...]:
    from spatialh2.network.pyomo_model.designs import idle_plants

    notes = ["This solves a Pyomo model from build_model. What was added to it is not saved: keep that script."]
    if design.flows.idle_pipes:
        pipes = [design.problem.pipelines[pipe] for pipe in design.flows.idle_pipes]
        routes = listed(f"{pipe.start} to {pipe.end}" for pipe in pipes)
        notes.append(f"Pipelines that the model forces are paid for, though they carry nothing: {routes}.")
    if sites := idle_plants(model, design.flows):
        notes.append(
            f"The model forces plant_built at {listed(sites)}, but a plant of no size costs nothing, and none is "
            "built. To force a plant, give made_t_per_day a lower bound."
        )
    return tuple(notes)


def _second_look(empty: Design, options: SolveOptions) -> tuple[Design, float | None]:
    """Find the price at which something would be built. It gets only the time that is left, and Ctrl-C skips it.

    At a loose gap that can be under the price asked: building nothing was within the gap, but it is not the answer.
    """
    started = time.perf_counter() - empty.solve_seconds

    def time_left() -> SolveOptions:
        limit = options.time_limit or empty.solve_seconds + _SECONDS_FOR_ENTRY_PRICE
        return SolveOptions(gap=options.gap, time_limit=max(started + limit - time.perf_counter(), 1e-9))

    try:
        entry = entry_design(empty.problem, time_left())
    except KeyboardInterrupt:
        entry = None
    if entry is None or entry.problem.base_price_per_kg >= empty.problem.base_price_per_kg:
        return empty, entry.problem.base_price_per_kg if entry else None
    paying = solve_problem(
        empty.problem, time_left() if options.time_limit else SolveOptions(gap=options.gap), starts=[entry.flows]
    )
    bound = checked_bound(min(paying.profit_bound_per_year, empty.profit_bound_per_year), paying.flows)
    return replace(paying, profit_bound_per_year=bound, solve_seconds=time.perf_counter() - started), None


def market_entry(
    case: CaseLike, overrides: Overrides | None = None, *, gap: float = DEFAULT_GAP, time_limit: float | None = None
) -> Result:
    """The design that pays first as the price rises, priced where it just breaks even."""
    prepared, options = _ready(case, overrides, gap=gap, time_limit=time_limit)
    design = entry_design(prepared.problem, options)
    if design is None:
        raise SolveError(NO_ENTRY)
    run = prepared._run_record("market_entry", options.model_dump(include={"gap", "time_limit"}))
    return Result._of(prepared.at_price(design.problem.base_price_per_kg), design, run=run)


def _ready(case: CaseLike, overrides: Overrides | None, **options: Any) -> tuple[Case, SolveOptions]:
    faults = Faults()
    with faults.collect():
        request = validated(_Request, options, "options")
    with faults.collect():
        prepared = prepare(case, overrides)
    faults.raise_any()
    return prepared if request.price is None else prepared.at_price(request.price), request


class _ModelOrigin:
    def __init__(self, case: Case, objective: object) -> None:
        self._case, self._objective = case, objective

    def __deepcopy__(self, memo: object) -> "_ModelOrigin":
        return self  # so that model.clone() does not copy the geography

    def checked(self, model: "pyo.ConcreteModel", *, changed: bool) -> Case:
        from spatialh2.network.pyomo_model.solving import objective_text

        if changed:
            raise InputError("A built model's settings are fixed. Give the price and overrides to build_model.")
        if objective_text(model) != self._objective:
            raise InputError(
                "The model's objective has been changed, but spatialh2 reports and proves profit. Change costs "
                "through the scenario, or solve this model with Pyomo itself."
            )
        return self._case
