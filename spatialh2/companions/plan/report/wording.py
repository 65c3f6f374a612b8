"""A plan's answer in sentences, and its headline figures."""

import pandas as pd

from spatialh2.companions.plan.inputs.phrases import name_periods
from spatialh2.companions.plan.model.accounts import Accounts
from spatialh2.companions.plan.model.indices import Indices, plan_indices
from spatialh2.companions.plan.model.solving import Solution
from spatialh2.companions.plan.report.sensitivity import input_name_in_sentence, ranked_effects
from spatialh2.reports.text.gap_wording import money_at_most, percent_at_most
from spatialh2.reports.text.wording import counted, joined, money, number, per_kg, percent

_SUBJECT_BY_STATUS = {
    "optimal": "The best plan",
    "time_limit": "The best plan found within the time limit",
    "stalled": "The best plan found, which is not proven to the gap asked for,",
    "solver_failed": "The best plan found before the solver failed",
}
_UNIT_NOUN_BY_STAGE = {
    "biomass_storage": "biomass store",
    "conversion": "conversion plant",
    "hydrogen_storage": "hydrogen store",
}
# The sentence names only the inputs that matter most. The chart has them all.
_MOST_INPUTS_NAMED = 3


def answer_sentences(solution: Solution, scenarios: pd.DataFrame | None, sensitivity: pd.DataFrame | None) -> list[str]:
    """Say what the plan is worth, builds and trades, and what its studies found, if it has any."""
    accounts = solution.accounts
    sentences = [
        f"{_npv_sentence(solution)} {_proof_sentence(solution)}",
        _builds_sentence(accounts),
        _flows_sentence(accounts),
        _indices_sentence(accounts),
    ]
    if scenarios is not None:
        sentences.append(_scenarios_sentence(scenarios, accounts.system.settings.currency))
    if sensitivity is not None:
        sentences.append(_sensitivity_sentence(sensitivity))
    return [sentence for sentence in sentences if sentence is not None]


def headline_figures(accounts: Accounts) -> list[tuple[str, str]]:
    """The label and text of each figure at the top of the report."""
    indices = plan_indices(accounts)
    currency = accounts.system.settings.currency
    figures = [("Net present value", money(accounts.npv, currency))]
    if indices.lcoh_per_kg is not None:
        figures.append(("Levelised cost", per_kg(indices.lcoh_per_kg, currency)))
    for name, text in _index_texts(indices).items():
        figures.append((name.capitalize(), text))
    return figures


def _npv_sentence(solution: Solution) -> str:
    settings = solution.accounts.system.settings
    npv = money(solution.accounts.npv, settings.currency)
    years = number(settings.periods * settings.years_per_period, digits=6)
    horizon = "1 year" if years == "1" else f"{years} years"
    return f"{_SUBJECT_BY_STATUS[solution.status]} has a net present value of {npv} over {horizon}."


def _proof_sentence(solution: Solution) -> str:
    if solution.gap_npv is None:
        return "Nothing is proven yet about better ones."
    if solution.gap_npv == 0:
        return "None is better."
    gap = money_at_most(solution.gap_npv, solution.accounts.system.settings.currency)
    if solution.gap is not None:
        gap += f" ({percent_at_most(solution.gap)} of the NPV)"
    return f"None is better by more than {gap}."


def _builds_sentence(accounts: Accounts) -> str:
    phrases = []
    for stage, noun in _UNIT_NOUN_BY_STAGE.items():
        rows = list(accounts.system.unit_types_of(stage))
        built = accounts.built[rows].sum(axis=0)
        if not built.any():
            continue
        phrase = counted(int(built.sum()), noun)
        if stage == "conversion":
            phrase += f" (in {name_periods(built > 0)})"
        phrases.append(phrase)
    if not phrases:
        return "It builds nothing."
    if accounts.retired.any():
        return f"It builds {joined(phrases)}, replacements included."
    return f"It builds {joined(phrases)}."


def _flows_sentence(accounts: Accounts) -> str | None:
    """How much residue the plan takes, and when it grows crops or trades. None if there is nothing to tell."""
    is_crop = accounts.system.is_crop
    phrases = []

    usable_residue = accounts.system.usable[~is_crop].sum()
    harvested_residue = accounts.harvested[~is_crop].sum()
    if usable_residue > 0:
        phrases.append(f"takes {percent(harvested_residue / usable_residue)} of the usable residue")

    flow_by_activity = {
        "grows crops": accounts.harvested[is_crop].sum(axis=0),
        "imports biomass": accounts.bought.sum(axis=0),
        "exports hydrogen": accounts.exported,
        "imports hydrogen": accounts.imported,
    }
    for activity, flow in flow_by_activity.items():
        if flow.any():
            phrases.append(f"{activity} in {name_periods(flow > 0)}")
    return f"It {'; '.join(phrases)}." if phrases else None


def _indices_sentence(accounts: Accounts) -> str | None:
    """The cost and emissions of a kg, and the indices. None if no hydrogen is delivered."""
    indices = plan_indices(accounts)
    if indices.lcoh_per_kg is None or indices.kg_co2_per_kg_delivered is None:
        return None
    cost = per_kg(indices.lcoh_per_kg, accounts.system.settings.currency)
    emissions = number(indices.kg_co2_per_kg_delivered)
    index_list = joined([f"{name} {text}" for name, text in _index_texts(indices).items()])
    if accounts.exported.any() and indices.epi_percent is not None:
        # The environmental index, which comes last, charges home demand with the emissions of exports.
        index_list += f" ({indices.epi_delivered_percent:,.1f}% per kg delivered, exports included)"
    return (
        f"Hydrogen delivered costs {cost}, levelised, and emits {emissions} kg CO2/kg. The indices are: {index_list}."
    )


def _index_texts(indices: Indices) -> dict[str, str]:
    """Each of the paper's three indices that has a value, as a percentage, by its name."""
    percent_by_name = {
        "economic benefit": indices.ebi_percent,
        "energy security": indices.esi_percent,
        "environmental protection": indices.epi_percent,
    }
    return {name: f"{value:,.1f}%" for name, value in percent_by_name.items() if value is not None}


def _scenarios_sentence(scenarios: pd.DataFrame, currency: str) -> str:
    phrases = []
    for row in scenarios.itertuples():
        npv = "none" if row.status == "failed" else money(row.npv, currency)
        phrases.append(f"{row.scenario} {npv}")
    return f"NPV by demand scenario: {joined(phrases, most=len(phrases))}."


def _sensitivity_sentence(sensitivity: pd.DataFrame) -> str | None:
    """The inputs that move the NPV most. None if no input moves it."""
    effects = ranked_effects(sensitivity)
    leading_keys = effects[effects > 0].index[:_MOST_INPUTS_NAMED]
    names = [input_name_in_sentence(key) for key in leading_keys]
    return f"NPV is most sensitive to {', then '.join(names)}." if names else None
