"""The off-grid answer in plain words."""

import numpy as np

from spatialh2.common.array_types import Floats
from spatialh2.companions.offgrid.model.dispatch import FUEL_CELL, GASIFIER
from spatialh2.companions.offgrid.model.grid import count_designs
from spatialh2.companions.offgrid.model.outcomes import Choice
from spatialh2.companions.offgrid.model.site import NEGLIGIBLE_SHARE, Site
from spatialh2.companions.offgrid.model.sizing import AT_EQUILIBRIUM, NO_BATTERY, NO_HYDROGEN, ON_GRID, Sizing
from spatialh2.companions.offgrid.report.infeasibility import diagnosis_sentences
from spatialh2.companions.offgrid.settings.sizes import SIZES
from spatialh2.reports.text.wording import counted, joined, money, number, per_kwh, percent

# Both are in the order of a design's sizes.
COMPONENT_NAMES = {
    "pv": "PV",
    "fuel_cell": "fuel cell",
    "tank": "tank",
    "electrolyser": "electrolyser",
    "gasifier": "gasifier",
    "battery": "battery",
}
_SIZE_UNITS = ("kW", "kW", "kg", "kW", "kg/h", "kWh")
_LEAST_CAUSE_SHARE = 1e-6  # of the unmet load; a smaller cause is only the rounding of a difference


def design_words(design: Floats) -> str:
    """As in `PV 3 kW, fuel cell 1.5 kW, tank 2 kg`."""
    parts = []
    for name, size, unit in zip(COMPONENT_NAMES.values(), design, _SIZE_UNITS, strict=True):
        if size > 0:
            parts.append(f"{name} {number(size, digits=4)} {unit}")
    return ", ".join(parts) or "nothing built"


def site_sentences(site: Site) -> list[str]:
    """What `check` says of a site: the sizes to try, the load and the sun."""
    system = site.system
    subject = f"The grid has {_grid_size_words(site)}" if site.settings.design is None else "The design to simulate"
    sentences = [
        f"{subject}: {_ranges_words(site)}.",
        f"The load is {site.load_kwh:,.0f} kWh a year, with a peak of {number(system.load_kw.max())} kW. Each kW of "
        f"panels gives {system.pv_kw_per_kw.sum():,.0f} kWh.",
    ]
    if site.axes[GASIFIER].any() and site.yields_differ:
        sentences.append(_yields_sentence(site))
    return sentences


def answer_sentences(sizing: Sizing) -> list[str]:
    """The answer: the design, what it costs, how it meets the load, and what it was compared with."""
    site = sizing.site
    choice = sizing.choice
    if choice is None:
        assert sizing.diagnosis is not None
        return [f"Of {_grid_size_words(site)}, none is feasible.", *diagnosis_sentences(site, sizing.diagnosis)]

    sentences = [_design_sentence(sizing, choice), _money_sentence(sizing, choice), _supply_sentence(sizing)]
    if not sizing.feasible:
        sentences.append(_shortfall_sentence(sizing, choice))
    if site.settings.method == "swarm" and sizing.status != "simulated":
        sentences.append(_swarm_sentence(sizing))
    if sizing.edge_keys:
        edges = joined(sizing.edge_keys, len(SIZES))
        sentences.append(f"The design lies on the edge of the grid, so a better one may lie beyond {edges}.")
    if NO_BATTERY in sizing.alternatives:
        sentences.append(
            f"With hydrogen and no battery, {_alternative_words(sizing, NO_BATTERY)}. "
            f"With a battery and no hydrogen, {_alternative_words(sizing, NO_HYDROGEN)}."
        )
    if choice.design[GASIFIER] > 0 and site.yields_differ:
        yields = _yields_sentence(site)
        if AT_EQUILIBRIUM in sizing.alternatives:
            yields += f" At that yield, {_alternative_words(sizing, AT_EQUILIBRIUM)}."
        sentences.append(yields)
    return sentences


def _grid_size_words(site: Site) -> str:
    return counted(count_designs(site.axes), "design")


def _ranges_words(site: Site) -> str:
    """As in `PV 0 to 20 kW, fuel cell 1.5 kW`."""
    parts = []
    for name, axis, unit in zip(COMPONENT_NAMES.values(), site.axes, _SIZE_UNITS, strict=True):
        if axis.any():
            span = f"{axis[0]:g} to {axis[-1]:g}" if len(axis) > 1 else f"{axis[0]:g}"
            parts.append(f"{name} {span} {unit}")
    return ", ".join(parts) or "nothing built"


def _design_sentence(sizing: Sizing, choice: Choice) -> str:
    best = "most profitable" if sizing.site.settings.goal == "profit" else "cheapest"
    openings = {
        "optimal": f"Of {_grid_size_words(sizing.site)}, the {best} that is feasible",
        "swarm": f"The {best} design that the swarm found",
        "simulated": "The design as given",
    }
    return f"{openings[sizing.status]}: {design_words(choice.design)}."


def _money_sentence(sizing: Sizing, choice: Choice) -> str:
    kpis = sizing.kpis(choice)
    currency = sizing.site.settings.currency
    text = f"It costs {money(choice.annual_cost, currency)} a year"
    if kpis.lcoe_per_kwh is not None:
        text += f", or {per_kwh(kpis.lcoe_per_kwh, currency)} served"
    text += "."
    if kpis.profit_per_year is not None:
        text += (
            f" With {number(choice.surplus_kwh)} kWh of surplus sold, which takes a grid connection, it "
            f"{_profit_words(kpis.profit_per_year, currency)}."
        )
    return text


def _profit_words(profit_per_year: float, currency: str) -> str:
    verb = "earns" if profit_per_year >= 0 else "loses"
    return f"{verb} {money(abs(profit_per_year), currency)} a year"


def _supply_sentence(sizing: Sizing) -> str:
    """Where the load's electricity comes from, and the feed that it takes."""
    year = sizing.year
    load_kwh = sizing.site.load_kwh
    negligible_kwh = NEGLIGIBLE_SHARE * load_kwh
    kwh_by_source = {
        "PV": float(np.minimum(year.hours["pv_kw"], year.hours["load_kw"]).sum()),
        "the battery": year.total("battery_out_kw"),
        "the fuel cell": year.total("fuel_cell_kw"),
    }
    shares: list[str] = []
    for source, kwh in kwh_by_source.items():
        if kwh > negligible_kwh:
            link = "from" if shares else "comes from"
            shares.append(f"{percent(kwh / load_kwh)} {link} {source}")

    text = f"Of the load of {load_kwh:,.0f} kWh, {joined(shares) or 'none is served'}"
    unmet_kwh = year.total("unmet_kw")
    if shares and unmet_kwh > negligible_kwh:
        text += f"; {percent(unmet_kwh / load_kwh)} goes unmet"
    text += "."
    if feed_kg := year.total("feed_kg"):
        text += f" The gasifier takes {number(feed_kg)} kg of feed a year."
    return text


def _shortfall_sentence(sizing: Sizing, choice: Choice) -> str:
    """Why a given design is not feasible."""
    unmet_kwh = sizing.year.total("unmet_kw")
    if unmet_kwh <= sizing.site.most_unmet_kwh:
        return (
            "Sizing would pass it over: from a full tank, its second year still ends with less hydrogen than it began."
        )
    hours = sizing.year.hours
    falls_short = hours["unmet_kw"] > NEGLIGIBLE_SHARE * hours["load_kw"]
    text = f"It is not feasible: it falls short in {counted(int(falls_short.sum()), 'hour')}"
    if choice.design[FUEL_CELL] == 0:
        return f"{text}."

    deficit_kw = hours["unmet_kw"] + hours["fuel_cell_kw"]
    over_rating_kwh = float((deficit_kw - choice.design[FUEL_CELL]).clip(lower=0).sum())
    kwh_by_cause = {
        "beyond the fuel cell's rating": over_rating_kwh,
        "for lack of hydrogen": unmet_kwh - over_rating_kwh,
    }
    least_kwh = _LEAST_CAUSE_SHARE * unmet_kwh
    causes = [f"{number(kwh)} kWh {cause}" for cause, kwh in kwh_by_cause.items() if kwh > least_kwh]
    return f"{text}, by {joined(causes)}."


def _swarm_sentence(sizing: Sizing) -> str:
    """How the swarm fares against the grid."""
    if sizing.status == "optimal":
        return "The swarm found nothing feasible, so this is the grid's best. Raise swarm.iterations."
    on_grid = f"On the grid, {_alternative_words(sizing, ON_GRID)}."
    gap = sizing.swarm_gap
    if gap is None:
        return on_grid
    if gap > 0:
        verdict = f"{percent(gap)} of that cost behind"
    elif gap < 0:
        verdict = f"{percent(-gap)} of that cost ahead, by using sizes between the steps"
    else:
        verdict = "level with it"
    return f"{on_grid} The swarm lands {verdict}."


def _alternative_words(sizing: Sizing, case: str) -> str:
    """What the best design of an alternative costs or earns, as the end of a sentence."""
    choice = sizing.alternatives[case]
    if choice is None:
        return "no design within the sizes is feasible"
    currency = sizing.site.settings.currency
    profit_per_year = sizing.kpis(choice).profit_per_year
    if profit_per_year is None:
        return f"the best costs {money(choice.annual_cost, currency)} a year"
    return f"the best {_profit_words(profit_per_year, currency)}"


def _yields_sentence(site: Site) -> str:
    return (
        f"The gasifier's yield is given as {number(site.system.kg_h2_per_kg)} kg of hydrogen for each kg of feed, but "
        f"equilibrium gives {number(site.equilibrium_kg_h2_per_kg, digits=2)}."
    )
