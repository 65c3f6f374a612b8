"""The network problem as one Pyomo model, after the appendix of Parker, Ogden and Fan (2008).

Hydrogen is in tonnes a day, feed in thousands of tonnes a year and money in millions a year, because solvers'
tolerances suit numbers near one. Sets hold the ids of the problem.
"""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
import pyomo.environ as pyo

from spatialh2.common.constants import DAYS_PER_YEAR, PIPELINE
from spatialh2.network.curves import Curve
from spatialh2.network.flows import Flows
from spatialh2.network.problem import Problem

THOUSAND, MILLION = 1e3, 1e6
CurveKey = tuple[str, str, str]


class CostCurve(NamedTuple):
    """One concave cost, in the model's units."""

    flow: Any
    terms: Curve

    def part(self, flow: Any, kind: str) -> Any:
        """The `fixed`, `linear` or `power` terms at a flow, which may be a number or a variable."""
        kinds = {0.0: "fixed", 1.0: "linear"}
        terms: list[Any] = [a * flow**b if b else a for a, b in self.terms if a and kinds.get(b, "power") == kind]
        return sum(terms)

    def has(self, kind: str) -> bool:
        return bool(self.part(1.0, kind))


def build_model(problem: Problem) -> pyo.ConcreteModel:
    model = pyo.ConcreteModel("spatialh2")
    _add_sets(model, problem)
    _add_variables(model, problem)
    _add_feed_balances(model, problem)
    _add_hydrogen_balances(model, problem)
    _add_concave_costs(model, problem)
    _add_objective(model, problem)
    return model


def cost_curves(model: pyo.ConcreteModel, problem: Problem) -> dict[CurveKey, CostCurve]:
    """Every curve by (stage, place, mode), in the order of the problem's arrays."""

    def every() -> Iterator[tuple[CurveKey, Any, Curve]]:
        for site in problem.sites:
            yield ("plant", site.id, ""), model.made_t_per_day[site.id], site.plant_cost
        for mode in problem.modes:
            for site in problem.sites:
                yield (
                    ("terminal", site.id, mode),
                    model.intake_t_per_day[mode, site.id],
                    site.terminal_cost[mode],
                )
        for mode in problem.modes:
            for centre in problem.demand:
                yield (
                    ("local", centre.id, mode),
                    model.sold_t_per_day[mode, centre.id],
                    centre.local_cost[mode],
                )

    return {
        key: CostCurve(flow, tuple((a * THOUSAND**b / MILLION, b) for a, b in terms)) for key, flow, terms in every()
    }


def _feed_links(problem: Problem) -> dict[tuple[str, str], tuple[int, int]]:
    links = np.argwhere(np.isfinite(problem.feed_cost_per_tonne)).tolist()
    return {(problem.supply[i].id, problem.sites[j].id): (i, j) for i, j in links}


def _truck_links(problem: Problem) -> dict[tuple[str, str, str], tuple[int, int, int]]:
    links = np.argwhere(np.isfinite(problem.arrays.truck_cost)).tolist()
    return {(problem.modes[m], problem.sites[j].id, problem.demand[k].id): (m, j, k) for m, j, k in links}


def _add_sets(model: pyo.ConcreteModel, problem: Problem) -> None:
    model.supply_points = pyo.Set(initialize=[point.id for point in problem.supply])
    model.sites = pyo.Set(initialize=[site.id for site in problem.sites])
    model.centres = pyo.Set(initialize=[centre.id for centre in problem.demand])
    model.modes = pyo.Set(initialize=problem.modes)
    model.feed_links = pyo.Set(dimen=2, initialize=list(_feed_links(problem)))
    model.truck_links = pyo.Set(dimen=3, initialize=list(_truck_links(problem)))
    model.pipes = pyo.Set(dimen=2, initialize=[(pipe.start, pipe.end) for pipe in problem.pipelines])


def _add_variables(model: pyo.ConcreteModel, problem: Problem) -> None:
    amount = {"domain": pyo.NonNegativeReals}  # A.19
    model.feed_kt_per_year = pyo.Var(model.feed_links, **amount)
    model.made_t_per_day = pyo.Var(model.sites, **amount)
    model.intake_t_per_day = pyo.Var(model.modes, model.sites, **amount)
    model.trucked_t_per_day = pyo.Var(model.truck_links, **amount)
    model.piped_t_per_day = pyo.Var(model.pipes, **amount)
    model.sold_t_per_day = pyo.Var(model.modes, model.centres, **amount)
    model.plant_built = pyo.Var(model.sites, domain=pyo.Binary)
    model.pipe_built = pyo.Var(model.pipes, domain=pyo.Binary)
    for curve, most in zip(cost_curves(model, problem).values(), problem.arrays.curve_max.tolist(), strict=True):
        curve.flow.setub(most / THOUSAND)


def _add_feed_balances(model: pyo.ConcreteModel, problem: Problem) -> None:
    points, sites = {point.id: point for point in problem.supply}, {site.id: site for site in problem.sites}
    taken, converted = defaultdict(list), defaultdict(list)
    for (point, site), feed in model.feed_kt_per_year.items():
        taken[point].append(feed)
        converted[site].append(feed * points[point].kg_per_tonne / DAYS_PER_YEAR)
    made = model.made_t_per_day
    model.supply_limit = pyo.Constraint(  # A.9
        list(taken), rule=lambda _, i: sum(taken[i]) <= points[i].tonnes_per_year / THOUSAND
    )
    model.conversion = pyo.Constraint(model.sites, rule=lambda _, j: made[j] == sum(converted[j]))  # A.10
    most = dict(zip(sites, problem.arrays.curve_max.tolist(), strict=False))
    model.plant_maximum = pyo.Constraint(
        model.sites, rule=lambda m, j: made[j] <= most[j] / THOUSAND * m.plant_built[j]
    )
    model.plant_minimum = pyo.Constraint(model.sites, rule=lambda _, j: made[j] >= sites[j].min_kg_per_day / THOUSAND)


def _add_hydrogen_balances(model: pyo.ConcreteModel, problem: Problem) -> None:
    leaving, arriving = defaultdict(list), defaultdict(list)
    piped = {(PIPELINE, *pipe): flow for pipe, flow in model.piped_t_per_day.items()}
    for (mode, start, end), flow in (dict(model.trucked_t_per_day.items()) | piped).items():
        leaving[mode, start].append(flow)
        arriving[mode, end].append(flow)
    intake, sold, delivered = model.intake_t_per_day, model.sold_t_per_day, problem.delivered_fraction
    demand = {centre.id: centre.kg_per_day / THOUSAND for centre in problem.demand}
    most = dict(zip(model.pipes, (problem.arrays.pipe_max / THOUSAND).tolist(), strict=True))
    model.terminal_split = pyo.Constraint(  # A.11
        model.sites, rule=lambda m, j: m.made_t_per_day[j] == sum(intake[:, j])
    )
    model.dispatch = pyo.Constraint(  # A.12, A.17
        model.modes,
        model.sites,
        rule=lambda _, mode, j: delivered[mode] * intake[mode, j] == sum(leaving[mode, j]),
    )
    model.arrival = pyo.Constraint(  # A.13 to A.15, A.18
        model.modes,
        model.centres,
        rule=lambda _, mode, k: sold[mode, k] == sum(arriving[mode, k]) - sum(leaving[mode, k]),
    )
    model.demand_limit = pyo.Constraint(model.centres, rule=lambda _, k: sum(sold[:, k]) <= demand[k])  # A.16
    model.pipe_needed = pyo.Constraint(
        model.pipes, rule=lambda m, *pipe: m.piped_t_per_day[pipe] <= most[pipe] * m.pipe_built[pipe]
    )


def _add_concave_costs(model: pyo.ConcreteModel, problem: Problem) -> None:
    """A.3, A.4 and A.8. `scale_economy` is the model's only nonlinear constraint."""
    curves = cost_curves(model, problem)
    model.curves = pyo.Set(dimen=3, initialize=list(curves))
    model.power_curves = pyo.Set(dimen=3, initialize=[key for key, c in curves.items() if c.has("power") and c.flow.ub])
    model.fixed_curves = pyo.Set(dimen=3, initialize=[key for key, c in curves.items() if c.has("fixed")])
    model.power_cost_millions = pyo.Var(model.power_curves, domain=pyo.NonNegativeReals)
    model.in_use = pyo.Var(model.fixed_curves, domain=pyo.Binary)
    model.scale_economy = pyo.Constraint(
        model.power_curves,
        rule=lambda m, *key: m.power_cost_millions[key] >= curves[key].part(curves[key].flow, "power"),
    )
    model.fixed_charge = pyo.Constraint(
        model.fixed_curves, rule=lambda m, *key: curves[key].flow <= curves[key].flow.ub * m.in_use[key]
    )

    def cost(m: pyo.ConcreteModel, *key: str) -> Any:
        curve = curves[key]  # type: ignore[index]
        power = m.power_cost_millions[key] if key in m.power_curves else 0
        fixed = curve.part(1.0, "fixed") * m.in_use[key] if key in m.fixed_curves else 0
        return curve.part(curve.flow, "linear") + power + fixed

    model.curve_cost_millions = pyo.Expression(model.curves, rule=cost)


def _add_objective(model: pyo.ConcreteModel, problem: Problem) -> None:
    arrays, per_thousand = problem.arrays, THOUSAND / MILLION
    feed = sum(  # A.2
        float(problem.feed_cost_per_tonne[at]) * model.feed_kt_per_year[link]
        for link, at in _feed_links(problem).items()
    )
    trucks = sum(  # A.5
        float(arrays.truck_cost[at]) * model.trucked_t_per_day[link] for link, at in _truck_links(problem).items()
    )
    pipes = sum(pipe.cost_per_year * model.pipe_built[pipe.start, pipe.end] for pipe in problem.pipelines)  # A.6, A.7
    sales = sum(
        DAYS_PER_YEAR * centre.price_per_kg * sum(model.sold_t_per_day[:, centre.id]) for centre in problem.demand
    )
    model.revenue_millions = pyo.Expression(expr=per_thousand * sales)
    model.annual_cost_millions = pyo.Expression(
        expr=per_thousand * (feed + trucks) + pipes / MILLION + sum(model.curve_cost_millions.values())
    )
    model.profit_millions = pyo.Objective(  # A.1
        expr=model.revenue_millions - model.annual_cost_millions, sense=pyo.maximize
    )


def read_flows(model: pyo.ConcreteModel, problem: Problem) -> Flows:
    """The flows that the model's variables hold, dust and all."""
    feed, trucked = np.zeros(problem.arrays.feed_cost.shape), np.zeros(problem.arrays.truck_cost.shape)
    for link, at in _feed_links(problem).items():
        feed[at] = (model.feed_kt_per_year[link].value or 0) * problem.kg_per_day_per_tonne[at[0]]
    for truck_link, index in _truck_links(problem).items():
        trucked[index] = model.trucked_t_per_day[truck_link].value or 0
    piped = np.array([flow.value or 0 for flow in model.piped_t_per_day.values()], float)
    return Flows(problem.arrays, feed * THOUSAND, trucked * THOUSAND, piped * THOUSAND)


def write_flows(model: pyo.ConcreteModel, problem: Problem, flows: Flows) -> None:
    """Set the model's variables to `flows` and their exact costs. Variables that a user fixed keep their values."""
    values = [
        (model.feed_kt_per_year[link], flows.feed[at] / problem.kg_per_day_per_tonne[at[0]] / THOUSAND)
        for link, at in _feed_links(problem).items()
    ]
    values += [
        (model.trucked_t_per_day[link], flows.trucked[at] / THOUSAND) for link, at in _truck_links(problem).items()
    ]
    values += zip(model.piped_t_per_day.values(), flows.piped / THOUSAND, strict=True)
    for (key, curve), flow in zip(cost_curves(model, problem).items(), flows.through_curves / THOUSAND, strict=True):
        values.append((curve.flow, flow))
        if key in model.power_curves:
            values.append((model.power_cost_millions[key], curve.part(flow, "power")))
    for variable, value in values:
        if not variable.fixed:
            variable.set_value(float(value), skip_validation=True)
