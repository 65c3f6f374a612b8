"""A plan in words, and the sections of its page."""

from collections.abc import Mapping
from typing import TYPE_CHECKING

import pandas as pd

from spatialh2.companions.plan.inputs.screening import periods_named
from spatialh2.companions.plan.model.accounts import Accounts
from spatialh2.companions.plan.model.solving import Solution
from spatialh2.companions.plan.model.variants import PAPER_INPUTS
from spatialh2.reports.page import Section
from spatialh2.reports.text.gap_wording import money_at_most, percent_at_most
from spatialh2.reports.text.wording import counted, joined, money, number, per_kg, percent

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_NOUNS = {"biomass_storage": "biomass store", "conversion": "conversion plant", "hydrogen_storage": "hydrogen store"}
# By status.
_FOUND = {
    "optimal": "The best plan",
    "time_limit": "The best plan found within the time limit",
    "stalled": "The best plan found, which is not proven to the gap asked for,",
    "solver_failed": "The best plan found before the solver failed",
}
_STOPS = {
    "time_limit": "stopped at the time limit",
    "stalled": "stalled short of the gap",
    "solver_failed": "ended early when the solver failed",
}
_GAP_HEADING = {"gap": "Gap, of NPV"}
_INDICES = {
    "ebi_percent": "economic benefit",
    "esi_percent": "energy security",
    "epi_percent": "environmental protection",
}


def sentences(solution: Solution, scenarios: pd.DataFrame | None, sensitivity: pd.DataFrame | None) -> list[str]:
    accounts = solution.accounts
    said = [_worth(solution), _built(accounts), *_flows(accounts), *_per_kg(accounts)]
    currency = accounts.system.settings.currency
    if scenarios is not None:
        each = [
            f"{row.scenario} {money(row.npv, currency) if row.status != 'failed' else 'none'}"
            for row in scenarios.itertuples()
        ]
        said.append(f"NPV by demand scenario: {joined(each, len(each))}.")
    if sensitivity is not None and (ranked := swings(sensitivity)).any():
        names = [PAPER_INPUTS[key].lower() if key in PAPER_INPUTS else key for key in ranked[ranked > 0].index[:3]]
        said.append(f"NPV is most sensitive to {', then '.join(names)}.")
    return said


def input_name(key: str) -> str:
    return PAPER_INPUTS.get(key, key)


def swings(sensitivity: pd.DataFrame) -> pd.Series:
    """Each input's mean effect on NPV, from the largest down."""
    effects = sensitivity["npv_change"].abs().groupby(sensitivity["input"], sort=False).mean().fillna(0)
    return effects.sort_values(ascending=False, kind="stable")


def _worth(solution: Solution) -> str:
    npv, settings = solution.accounts.npv, solution.accounts.system.settings
    found = _FOUND[solution.status]
    years = number(settings.periods * settings.years_per_period, 6)
    worth = (
        f"{found} has a net present value of {money(npv, settings.currency)} over {years} year{'s' * (years != '1')}."
    )
    if solution.npv_bound is None:
        return f"{worth} Nothing is proven yet about better ones."
    if solution.npv_bound == npv:
        return f"{worth} None is better."
    share = "" if solution.gap is None else f" ({percent_at_most(solution.gap)} of the NPV)"
    return f"{worth} None is better by more than {money_at_most(solution.npv_bound - npv, settings.currency)}{share}."


def _built(accounts: Accounts) -> str:
    parts = []
    for stage, noun in _NOUNS.items():
        built = accounts.built[[unit.stage == stage for unit in accounts.system.units]].sum(axis=0)
        if built.any():
            when = f" (in {periods_named(built > 0)})" * (stage == "conversion")
            parts.append(counted(int(built.sum()), noun) + when)
    again = ", replacements included" * bool(accounts.retired.any())
    return f"It builds {joined(parts)}{again}." if parts else "It builds nothing."


def _flows(accounts: Accounts) -> list[str]:
    crops = accounts.system.is_crop
    usable, used = (each[~crops].sum() for each in (accounts.system.usable, accounts.harvested))
    flows = {
        "grows crops": accounts.harvested[crops].sum(axis=0),
        "imports biomass": accounts.bought.sum(axis=0),
        "exports hydrogen": accounts.exported,
        "imports hydrogen": accounts.imported,
    }
    parts = [f"takes {percent(used / usable)} of the usable residue"] if usable else []
    parts += [f"{words} in {periods_named(flow > 0)}" for words, flow in flows.items() if flow.any()]
    return [f"It {'; '.join(parts)}."] if parts else []


def _per_kg(accounts: Accounts) -> list[str]:
    figures, currency = accounts.indices(), accounts.system.settings.currency
    cost, emitted = figures["lcoh_per_kg"], figures["kg_co2_per_kg_delivered"]
    indices = [f"{words} {value:,.1f}%" for key, words in _INDICES.items() if (value := figures[key]) is not None]
    if cost is None or emitted is None:
        return []
    exporting = accounts.exported.any() and figures["epi_percent"] is not None
    fairer = f" ({figures['epi_delivered_percent']:,.1f}% per kg delivered, exports included)" * bool(exporting)
    return [
        f"Hydrogen delivered costs {per_kg(cost, currency)}, levelised, and emits {number(emitted)} kg CO2/kg. "
        f"The indices are: {joined(indices)}{fairer}."
    ]


def headline(accounts: Accounts) -> list[tuple[str, str]]:
    figures, currency = accounts.indices(), accounts.system.settings.currency
    cost = figures["lcoh_per_kg"]
    return [
        ("Net present value", money(accounts.npv, currency)),
        *([("Levelised cost", per_kg(cost, currency))] if cost is not None else []),
        *(
            (words.capitalize(), f"{value:,.1f}%")
            for key, words in _INDICES.items()
            if (value := figures[key]) is not None
        ),
    ]


def cut_short(studies: Mapping[str, pd.DataFrame | None]) -> list[str]:
    return [
        f"{counted(count, 'solve')} of the {name} {_STOPS[status]}. The table gives each one's bound."
        for name, table in studies.items()
        if table is not None
        for status, count in table["status"].value_counts().items()
        if status in _STOPS
    ]


def _indices_table(accounts: Accounts) -> pd.DataFrame:
    figures = accounts.indices()
    rows = [
        {
            "per_kg_of": words,
            "total": figures[f"{basis}_kt"],
            "income_per_kg": figures[f"income_per_kg_{basis}"],
            "outlay_per_kg": figures[f"outlay_per_kg_{basis}"],
            "emissions_kg_co2_per_kg": figures[f"kg_co2_per_kg_{basis}"],
            "epi_percent": figures[index],
        }
        for basis, words, index in (
            ("demanded", "Home demand", "epi_percent"),
            ("delivered", "All deliveries", "epi_delivered_percent"),
        )
    ]
    return pd.DataFrame(rows)


def sections(accounts: Accounts, tables: Mapping[str, pd.DataFrame], charts: Mapping[str, "Figure"]) -> list[Section]:
    settings = accounts.system.settings
    reference = settings.hydrogen.reference_kg_co2_per_kg
    hidden = ["start_year"] * (settings.start_year == 1) + ["tax"] * (not settings.tax_rate)
    shown = {name: table.drop(columns=hidden, errors="ignore") for name, table in tables.items()}
    own = " The table is for the demand as given." * ("scenario_flows" in tables)
    cash = shown["cash_flows"].filter(["period", "start_year", "income", "outlay", "tax", "cash_flow", "present_value"])
    found = [
        Section("Hydrogen", "Supply above the line of demand is exported.", charts["hydrogen"]),
        Section("Cash flows", f"Totals for each period, undiscounted.{own}", charts["cash_flows"], cash),
        Section("Biomass", "Dry feedstock, before the losses of storage.", charts["biomass"]),
        Section(
            "Facilities",
            f"Capacity and output, with the numbers of units built (+) and retired (-).{own}",
            charts["facilities"],
            shown["builds"].drop(columns=["retired", "capacity_kt_per_year"]) if accounts.built.any() else None,
        ),
        Section(
            "Figures per kg",
            "Undiscounted. The environmental index (EPI) divides all emissions by home demand, so exports worsen it. "
            f"The second row counts exports too. Both compare with {reference:g} kg CO2/kg.",
            table=_indices_table(accounts),
            headings={"per_kg_of": "Divided by", "total": "Total (kt)"},
        ),
    ]
    if "scenarios" in tables:
        table = tables["scenarios"].drop(columns=["npv_bound", "epi_delivered_percent"])
        text = "Each has a plan of its own, made knowing its demand."
        found.append(Section("Demand scenarios", text, table=table, headings=_GAP_HEADING))
    if "sensitivity" in tables:
        table = tables["sensitivity"].filter(
            ["scenario", "input", "factor", "npv", "npv_change_percent", "status", "gap", "gap_npv"]
        )
        table = table.assign(input=table["input"].map(input_name)).drop(columns=["scenario"] * (not own))
        text = "The plan is made afresh for each change, so a change within the gap means nothing."
        found.append(Section("Sensitivity", text, charts["sensitivity"], table, headings=_GAP_HEADING))
    return found
