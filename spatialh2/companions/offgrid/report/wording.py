"""The off-grid answer in plain words."""

import math

import numpy as np

from spatialh2.common.array_types import Floats
from spatialh2.companions.offgrid.model.costs import COMPONENTS, SIZES, UNITS
from spatialh2.companions.offgrid.model.dispatch import FUEL_CELL, GASIFIER
from spatialh2.companions.offgrid.model.search import Choice
from spatialh2.companions.offgrid.model.site import Site
from spatialh2.companions.offgrid.model.sizing import AT_EQUILIBRIUM, NO_BATTERY, NO_HYDROGEN, ON_GRID, Sizing
from spatialh2.reports.text.wording import counted, joined, label, money, number, per_kwh, percent

NAMES = {component: "PV" if component == "pv" else label(component) for component in COMPONENTS}


def design_words(design: Floats) -> str:
    parts = zip(NAMES.values(), design, UNITS, strict=True)
    return ", ".join(f"{name} {number(size, 4)} {unit}" for name, size, unit in parts if size) or "nothing built"


def _designs(site: Site) -> str:
    return counted(math.prod(map(len, site.axes)), "design")


def site_sentences(site: Site) -> list[str]:
    settings, system, axes = site.settings, site.system, site.axes
    spans = [
        f"{name} {axis[0]:g}{f' to {axis[-1]:g}' * (len(axis) > 1)} {unit}"
        for name, axis, unit in zip(NAMES.values(), axes, UNITS, strict=True)
        if axis.any()
    ]
    task = "The design to simulate" if settings.design else f"The grid has {_designs(site)}"
    return [
        f"{task}: {', '.join(spans) or 'nothing built'}.",
        f"The load is {site.load_kwh:,.0f} kWh a year, with a peak of {number(system.load_kw.max())} kW. Each kW of "
        f"panels gives {system.pv_kw_per_kw.sum():,.0f} kWh.",
        *([_yields(site)] if axes[GASIFIER].any() and site.yields_differ else []),
    ]


def sentences(sizing: Sizing) -> list[str]:
    site, choice = sizing.site, sizing.choice
    if choice is None:
        return [f"Of {_designs(site)}, none is feasible.", *sizing.binding.sentences]
    said = [_answer(sizing, choice), _money(sizing, choice), _supply(sizing)]
    if not sizing.feasible:
        said.append(_shortfall(sizing, choice))
    if site.settings.method == "swarm" and sizing.status != "simulated":
        said.append(_swarm(sizing))
    if edges := sizing.edges:
        said.append(
            f"The design lies on the edge of the grid, so a better one may lie beyond {joined(edges, len(SIZES))}."
        )
    if NO_BATTERY in sizing.others:
        hydrogen, battery = (_other(sizing, case) for case in (NO_BATTERY, NO_HYDROGEN))
        said.append(f"With hydrogen and no battery, {hydrogen}. With a battery and no hydrogen, {battery}.")
    if choice.design[GASIFIER] and site.yields_differ:
        resized = f" At that yield, {_other(sizing, AT_EQUILIBRIUM)}." if AT_EQUILIBRIUM in sizing.others else ""
        said.append(_yields(site) + resized)
    return said


def _answer(sizing: Sizing, choice: Choice) -> str:
    best = "most profitable" if sizing.site.settings.goal == "profit" else "cheapest"
    lead = {
        "optimal": f"Of {_designs(sizing.site)}, the {best} that is feasible",
        "swarm": f"The {best} design that the swarm found",
        "simulated": "The design as given",
    }
    return f"{lead[sizing.status]}: {design_words(choice.design)}."


def _money(sizing: Sizing, choice: Choice) -> str:
    figures, currency = sizing.figures(choice), sizing.site.settings.currency
    text = f"It costs {money(choice.annual_cost, currency)} a year"
    if (lcoe := figures["lcoe_per_kwh"]) is not None:
        text += f", or {per_kwh(lcoe, currency)} served"
    if (profit := figures["profit_per_year"]) is not None:
        text += (
            f". With {number(choice.surplus_kwh)} kWh of surplus sold, which takes a grid connection, it "
            f"{'earns' if profit >= 0 else 'loses'} {money(abs(profit), currency)} a year"
        )
    return f"{text}."


def _supply(sizing: Sizing) -> str:
    total, load = sizing.year.total, sizing.site.load_kwh
    direct = float(np.minimum(sizing.year.hours["pv_kw"], sizing.year.hours["load_kw"]).sum())
    sources = {"PV": direct, "the battery": total("battery_out_kw"), "the fuel cell": total("fuel_cell_kw")}
    shares = [f"{percent(kwh / load)} from {name}" for name, kwh in sources.items() if kwh > 1e-9 * load]
    text = f"Of the load of {load:,.0f} kWh, {joined(shares).replace(' from', ' comes from', 1) or 'none is served'}"
    if shares and total("unmet_kw") > 1e-9 * load:
        text += f"; {percent(total('unmet_kw') / load)} goes unmet"
    return (
        f"{text}. The gasifier takes {number(total('feed_kg'))} kg of feed a year." if total("feed_kg") else f"{text}."
    )


def _shortfall(sizing: Sizing, choice: Choice) -> str:
    hours = sizing.year.hours
    if (unmet := sizing.year.total("unmet_kw")) <= sizing.site.most_unmet_kwh:
        return (
            "Sizing would pass it over: from a full tank, its second year still ends with less hydrogen than it began."
        )
    over_rating = float((hours["unmet_kw"] + hours["fuel_cell_kw"] - choice.design[FUEL_CELL]).clip(lower=0).sum())
    causes = {"beyond the fuel cell's rating": over_rating, "for lack of hydrogen": unmet - over_rating}
    why = joined([f"{number(kwh)} kWh {cause}" for cause, kwh in causes.items() if kwh > 1e-6 * unmet])
    short = counted(int((hours["unmet_kw"] > 1e-9 * hours["load_kw"]).sum()), "hour")
    return f"It is not feasible: it falls short in {short}{f', by {why}' if choice.design[FUEL_CELL] else ''}."


def _swarm(sizing: Sizing) -> str:
    if sizing.status == "optimal":
        return "The swarm found nothing feasible, so this is the grid's best. Raise swarm.iterations."
    if (gap := sizing.swarm_gap) is None:
        return f"On the grid, {_other(sizing, ON_GRID)}."
    side = "behind" if gap > 0 else "ahead, by using sizes between the steps"
    verdict = f"{percent(abs(gap))} of that cost {side}" if gap else "level with it"
    return f"On the grid, {_other(sizing, ON_GRID)}. The swarm lands {verdict}."


def _other(sizing: Sizing, case: str) -> str:
    if (choice := sizing.others[case]) is None:
        return "no design within the sizes is feasible"
    currency, profit = sizing.site.settings.currency, sizing.figures(choice)["profit_per_year"]
    if profit is None:
        return f"the best costs {money(choice.annual_cost, currency)} a year"
    return f"the best {'earns' if profit >= 0 else 'loses'} {money(abs(profit), currency)} a year"


def _yields(site: Site) -> str:
    return (
        f"The gasifier's yield is given as {number(site.system.kg_h2_per_kg)} kg of hydrogen for each kg of feed, but "
        f"equilibrium gives {number(float(site.gas.kg_h2_per_kg), 2)}."
    )
