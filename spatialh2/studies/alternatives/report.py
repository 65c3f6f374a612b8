"""What the study says and shows: its sentences, notes, charts, the parts of its map, and its report's sections."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import pandas as pd

from spatialh2.network.alternatives.exploring import Exploration
from spatialh2.postprocess.result_data import ResultData
from spatialh2.reports.maps.site_shades import SiteShades
from spatialh2.reports.page import Section
from spatialh2.reports.text.columns import columns_with_values, without_zero_columns
from spatialh2.reports.text.gap_wording import money_at_most
from spatialh2.reports.text.wording import (
    STATUS_OPENINGS,
    capitalised,
    counted,
    joined,
    money,
    number,
    percent,
    with_way_forward,
)
from spatialh2.studies.alternatives.tables import IMPOSSIBLE, PLANT

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_KEY_TO_NEEDS = (
    "All the listed designs have these. Needed: it is proven that every near-best design does, listed or not. "
    "Avoidable: a near-best design was found that does without. Undecided: neither is known."
)


@dataclass(frozen=True, eq=False)
class View:
    """All that is told of one study. `results` are those of the listed designs, and the frames are from `tables`."""

    exploration: Exploration
    results: Sequence[ResultData]
    designs: pd.DataFrame
    ranking: pd.DataFrame
    shared: pd.DataFrame
    within: float
    currency: str

    @property
    def gap_per_year(self) -> float:
        """The most by which the best design, a listed one or a site's best might be beaten."""
        gaps = [table["profit_bound_per_year"] - table["profit_per_year"] for table in (self.designs, self.ranking)]
        return float(max(self.results[0].design.proof.money, pd.concat(gaps).max()))

    @property
    def ranked(self) -> pd.DataFrame:
        """The sites that have a design."""
        return self.ranking.dropna(subset="profit_per_year")

    @property
    def near_best_site_count(self) -> int:
        """How many sites have a plant in some near-best design."""
        return int((self.ranking["profit_per_year"] >= self.exploration.cutoff).sum())

    def yearly(self, amount: float) -> str:
        """A sum of money a year."""
        return f"{money(amount, self.currency)} a year"

    def plants_of(self, rank: int) -> list[str]:
        """The sites of a listed design's plants."""
        return [plant["site"] for plant in self.results[rank - 1].kpis["plants"]]


def sentences(view: View) -> list[str]:
    """The answer in words."""
    return [_best_design(view), f"{_others(view)} {_completeness(view)}", _sites(view), _needs(view), _proof(view)]


def _best_design(view: View) -> str:
    sites = view.plants_of(1)
    if not sites:
        return "The best design builds nothing."
    profit = view.designs["profit_per_year"].iloc[0]
    outcome = f"earns {view.yearly(profit)}" if profit >= 0 else f"loses {view.yearly(-profit)}"
    return f"The best design builds at {joined(sites)}, and {outcome}."


def _others(view: View) -> str:
    cost = "its annual cost" if view.plants_of(1) else "the annual cost of the best that builds anything"
    limit = f"{percent(view.within)} of {cost} ({view.yearly(view.within * view.exploration.cost_scale)})"
    other_count = len(view.designs) - 1
    if not other_count:
        verb = "is listed" if _has_more(view) else "was found"
        return f"No other set of plants {verb} within {limit}."
    best = view.plants_of(1)
    next_best = view.plants_of(2)
    given_up = view.designs["gives_up_per_year"].iloc[1]
    outcome = f"gives up {view.yearly(given_up)}" if round(given_up) else "ties with it"
    subject = "1 other set of plants comes" if other_count == 1 else f"{other_count} other sets of plants come"
    return f"{subject} within {limit}. The next best {_difference(best, next_best)}, and {outcome}."


def _difference(best: Sequence[str], other: Sequence[str]) -> str:
    """What sets another design's plants apart from the best one's, as a verb phrase."""
    added = joined([site for site in other if site not in best])
    dropped = joined([site for site in best if site not in other])
    if not other:
        return "builds nothing"
    if added and dropped:
        return f"builds at {added} in place of {dropped}"
    if added:
        return f"also builds at {added}" if best else f"builds at {added}"
    return f"does without {dropped}"


def _has_more(view: View) -> bool:
    best_unlisted = view.exploration.others.best
    return best_unlisted is not None and best_unlisted.profit_per_year >= view.exploration.cutoff


def _completeness(view: View) -> str:
    exploration = view.exploration
    if exploration.is_complete:
        return "The list is proven complete."
    if not _has_more(view):
        margin = money_at_most(exploration.others.bound - exploration.cutoff, view.currency)
        return f"The list is not proven complete: another set might come inside that limit by up to {margin} a year."
    excess = exploration.others.bound - view.designs["profit_per_year"].iloc[-1]
    claim = f" by more than {money_at_most(excess, view.currency)} a year" if excess > 0 else ""
    return f"There are more (raise --count to see them), and none of those beats the last one listed{claim}."


def _sites(view: View) -> str:
    site_count = len(view.ranking)
    sentence = f"Of {counted(site_count, 'site')}, {view.near_best_site_count} can have a plant within that limit."
    if view.ranked["gives_up_per_year"].any():
        poorest = view.ranked.iloc[-1]
        sentence += f" A plant at the poorest, {poorest['site']}, gives up {view.yearly(poorest['gives_up_per_year'])}."
    impossible = view.ranking.loc[view.ranking["status"] == IMPOSSIBLE, "site"].tolist()
    if impossible:
        sentence += f" No design can have one at {joined(impossible)}."
    return sentence


def _needs(view: View) -> str:
    needed = _parts(view.shared[view.shared["need"] == "needed"])
    undecided = _parts(view.shared[view.shared["need"] == "undecided"])
    avoidable = _parts(view.shared[view.shared["need"] == "avoidable"])
    if not needed and not undecided:
        if avoidable and len(view.designs) > 1:
            return f"The listed designs all have {avoidable}, but some near-best design does without each part."
        return "No plant or pipeline is in every near-best design."
    claims = []
    if needed:
        claims.append(f"Every near-best design is proven to have {needed}.")
    if undecided:
        claims.append(f"All that were found have {undecided}, though it is not proven that all others do.")
    return " ".join(claims)


def _parts(shared: pd.DataFrame) -> str:
    """Some rows of the shared plants and pipes, as a noun phrase. It is empty if there are none."""
    is_plant = shared["part"] == PLANT
    sites = shared.loc[is_plant, "start"].tolist()
    pipes = shared[~is_plant]
    parts = []
    if sites:
        parts.append(f"{'a plant' if len(sites) == 1 else 'plants'} at {joined(sites)}")
    if len(pipes):
        km = pipes["km"].sum(skipna=False)
        parts.append(
            f"the same {counted(len(pipes), 'pipeline') if math.isnan(km) else f'{number(km)} km of pipeline'}"
        )
    return ", and ".join(parts)


def _proof(view: View) -> str:
    status = view.exploration.status
    widest = money_at_most(view.gap_per_year, view.currency)
    claim = f"each profit here is within {widest} a year of the most that is possible with its plants or its site"
    sentence = f"{STATUS_OPENINGS[status]}: {claim}."
    unranked = view.ranking[view.ranking["profit_per_year"].isna() & (view.ranking["status"] != IMPOSSIBLE)]
    if len(unranked):
        sentence += f" No design was found with a plant at {joined(unranked['site'].tolist())}."
    return with_way_forward(sentence, has_stalled=status == "stalled")


def headline(view: View) -> list[tuple[str, str]]:
    """The figures for the top of the report."""
    completeness = "Proven" if view.exploration.is_complete else "Not proven"
    return [
        ("Best profit a year", money(view.designs["profit_per_year"].iloc[0], view.currency)),
        (f"Designs within {percent(view.within)}", f"{len(view.designs)}{' and more' if _has_more(view) else ''}"),
        ("List complete", "No" if _has_more(view) else completeness),
        (f"Sites within {percent(view.within)}", f"{view.near_best_site_count} of {len(view.ranking)}"),
        ("Proven gap a year", money_at_most(view.gap_per_year, view.currency)),
    ]


def least_size_note(least_kg_per_day: float, asked_kg_per_day: float | None) -> str:
    """What counts as a plant, for a case in which some site has no least size."""
    note = (
        f"Where a site has no least size, a plant counts from an output of {number(least_kg_per_day)} kg/day, or half "
        "of what the site can make if that is less. Designs with smaller plants are not looked at."
    )
    if asked_kg_per_day is not None and least_kg_per_day < asked_kg_per_day:
        return f"{note} That is less than was asked for, since the best design has a plant so small."
    return f"{note} Set --least-kg-per-day for another size."


def runner_up_note(what: str, given_up: float, excess: float, currency: str) -> str:
    """The note on a design that is not the best. `what` says among which designs it is the best found."""
    return (
        f"This is the best design found {what}, and none of those beats it by more than "
        f"{money_at_most(excess, currency)} a year. It earns {money(given_up, currency)} a year less than the best "
        "design of all, which is part of its gap."
    )


def site_shades(view: View) -> SiteShades:
    """How the maps and the chart colour the sites."""
    facts = {}
    for site in view.ranked.itertuples():
        facts[site.site] = {
            "A plant here gives up": view.yearly(site.gives_up_per_year) if site.gives_up_per_year else "nothing",
            "Of annual cost": percent(site.gives_up_share),
            "Its best capacity": f"{number(site.capacity_kg_per_day)} kg/day",
        }
    shares = dict(zip(view.ranked["site"], view.ranked["gives_up_share"], strict=True))
    return SiteShades(shares, facts, view.within)


def choices(view: View) -> list[tuple[str, str]]:
    """For the map's list: a name and a remark for each design."""
    best = view.plants_of(1)
    entries = [(f"1. {joined(best) or 'Nothing'}", "the best")]
    for design in view.designs.iloc[1:].itertuples():
        name = capitalised(_difference(best, view.plants_of(design.rank)))
        entries.append((f"{design.rank}. {name}", f"gives up {view.yearly(design.gives_up_per_year)}"))
    return entries


def charts(view: View) -> dict[str, "Figure"]:
    """Those for which there is anything to draw."""
    from spatialh2.reports.charts import alternatives as drawing

    figures = {}
    if len(view.ranked):
        sites = view.ranked.head(drawing.MOST_SITES)
        least_given_up = (view.designs["profit_per_year"].iloc[0] - sites["profit_bound_per_year"]).clip(lower=0)
        sites = sites.assign(least_share=least_given_up / (view.exploration.cost_scale or 1))
        colours = list(map(site_shades(view).colour, sites["site"]))
        figures["site_ranking"] = drawing.ranking_chart(sites, colours, view.within, view.currency)
    plants = [result.kpis["plants"] for result in view.results[: drawing.MOST_DESIGNS]]
    if any(plants):
        figures["plants"] = drawing.plants_chart(plants, view.designs["gives_up_share"].tolist()[: len(plants)])
    return figures


def sections(view: View, figures: dict[str, "Figure"], layouts: Section | None) -> list[Section]:
    """The body of the report. `layouts` has the map, if there can be one."""
    design_columns = ["rank", "sites", "profit_per_year", "gives_up_per_year", "gives_up_share", "cost_per_kg"]
    design_columns += ["sold_kg_per_day", "capital", "modes", "pipeline_km"]
    site_columns = ["site", "profit_per_year", "profit_bound_per_year", "gives_up_per_year", "gives_up_share"]
    site_columns += ["capacity_kg_per_day", "smallest_allowed"]
    if (view.ranking["status"] != "optimal").any():
        site_columns.append("status")
    body = [] if layouts is None else [layouts]
    body.append(
        Section(
            "The designs side by side",
            "Each has another set of plants. A save gives each its own report, in design-1, design-2 and so on.",
            chart=figures.get("plants"),
            table=columns_with_values(view.designs, design_columns),
        )
    )
    body.append(
        Section(
            "Every site",
            "The best design with a plant at each. Where it is the smallest allowed, a larger one would lose more.",
            chart=figures.get("site_ranking"),
            table=without_zero_columns(columns_with_values(view.ranking, site_columns), ["smallest_allowed"]),
        )
    )
    if len(view.shared):
        table = columns_with_values(view.shared, list(view.shared.columns))
        body.append(Section("What the designs share", _KEY_TO_NEEDS, table=table))
    return body
