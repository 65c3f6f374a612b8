"""What a reader must know of a plan: the notes of its periods' cases, and those on what it builds."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np

from spatialh2.assembly.case import workings_of
from spatialh2.assembly.cost_ledger import PIPE_FLOWS, PIPES
from spatialh2.assembly.credit_offers import credit_years
from spatialh2.common.errors import listed
from spatialh2.common.natural_order import in_natural_order
from spatialh2.postprocess.carbon import carbon_notes
from spatialh2.postprocess.source_ranges import range_notes
from spatialh2.studies.buildout.tables import ScheduleTables


def plan_notes(plan: ScheduleTables) -> list[str]:
    """Every note, once each. One that holds in only some periods names them."""
    by_period = []
    for period, (case, design) in enumerate(zip(plan.timeline.cases, plan.designs, strict=True)):
        workings = workings_of(case)
        of_carbon = carbon_notes(case, design, workings.ledger.bills(design))
        by_period.append([*workings.notes, *of_carbon, *_range_notes(plan, period)])
    return [*_once_each(by_period), *_credit_notes(plan)]


def _once_each(by_period: Sequence[list[str]]) -> Iterator[str]:
    periods_by_note = defaultdict(list)
    for number, notes in enumerate(by_period, start=1):
        for note in dict.fromkeys(notes):
            periods_by_note[note].append(str(number))
    for note, numbers in periods_by_note.items():
        if len(numbers) == len(by_period):
            yield note
        else:
            yield f"{'Period' if len(numbers) == 1 else 'Periods'} {', '.join(numbers)}: {note}"


def _range_notes(plan: ScheduleTables, period: int) -> list[str]:
    """A lasting asset's curve is judged at the size that is added in the period, and any other at its flow."""
    timeline = plan.timeline
    case = timeline.cases[period]
    design = plan.designs[period]
    sizes = workings_of(case).ledger.flows(design)
    added_kg_per_day = timeline.as_flow(plan.schedule.added)[period]
    for group in timeline.groups:
        account = PIPE_FLOWS if group.account == PIPES else group.account
        lasts = timeline.horizon.load[period, group.rows] > 0
        if account.kind == "local":
            lasts &= timeline.is_fleet  # a city's pipes last, but its stations do not
        sizes[account] = np.where(lasts, added_kg_per_day[group.rows], sizes[account])
    return range_notes(case, design, sizes)


def _credit_notes(plan: ScheduleTables) -> Iterator[str]:
    """Where the dates of a credit bear on the answer in a way that the tables do not show."""
    timeline = plan.timeline
    scenario = timeline.cases[0].scenario
    assert scenario
    last_year_of_plan = plan.start_year + timeline.years.sum() - 1
    last_year_by_flattered_site = {}
    held_back: dict[str, None] = {}
    for vintage, site in np.argwhere(plan.schedule.added[:, timeline.horizon.plants]).tolist():
        choice = timeline.plants(vintage)[site].choice
        if choice.credit is None:
            continue
        years_to_end_of_credit = choice.first_year + credit_years(scenario, choice.credit)
        last_year_of_credit = plan.start_year + years_to_end_of_credit - 1
        last_year = plan.last_year[vintage, site]
        is_paid = timeline.starts[vintage] < years_to_end_of_credit
        if is_paid and last_year > max(last_year_of_plan, last_year_of_credit):
            last_year_by_flattered_site[choice.site] = last_year
        if not timeline.may_build[vintage:, site].all():
            held_back[f"{choice.site} ({choice.credit})"] = None

    if last_year_by_flattered_site:
        sites = listed(in_natural_order(last_year_by_flattered_site))
        yield (
            f"The plan ends before what it builds at {sites} does. It counts the early "
            "years, which earn a tax credit, but not the last ones, which do not. So the NPV flatters those plants. "
            f"Add periods up to the year {max(last_year_by_flattered_site.values())} to count their whole lives."
        )
    if held_back:
        sites = listed(in_natural_order(held_back))
        yield (
            f"Once a credit has closed to new plants, nothing is added to a plant that is still paid it. That holds "
            f"at {sites}. To allow a second plant there, list the place again as another site."
        )
