"""A build-out in words, on a map and as page sections. `periods` and `additions` are the frames of `tables`."""

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import pandas as pd

from spatialh2.network.proof import Gap, Status
from spatialh2.postprocess.result_data import ResultData
from spatialh2.reports.page import Section
from spatialh2.reports.text.columns import modes_by_column
from spatialh2.reports.text.gap_wording import PRESENT_VALUE, gap_headline, gap_phrase, is_closed
from spatialh2.reports.text.wording import STATUS_OPENINGS, counted, joined, label, money, number, per_kg, percent

if TYPE_CHECKING:
    import folium
    from matplotlib.figure import Figure

# Foresight is said to gain something only above both of these. Below them, the difference may be rounding.
_LEAST_GAIN_SHARE_OF_COST = 1e-6
_LEAST_GAIN_IN_MONEY = 1
# A plan that starts in this year or before counts its own years ("in year 6"), and not the calendar's ("in 2035").
_LAST_COUNTED_START_YEAR = 100

_SHOWN_PERIOD_COLUMNS = [
    "start_year",
    "fleet_share",
    "price_per_kg",
    "sold_kg_per_day",
    "capital",
    "revenue_per_year",
    "running_cost_per_year",
    "standing_cost_per_year",
    "profit_per_year",
]


class Valuation(NamedTuple):
    """What the plan and the myopic plan are worth, and how far that is proven."""

    status: Status
    npv: float
    present_cost: float
    gap: Gap
    myopic_npv: float
    myopic_cut_short: bool


def sentences(periods: pd.DataFrame, additions: pd.DataFrame, valuation: Valuation) -> list[str]:
    """The answer: what to build, what it is worth, and what is proven."""
    worth = f"Over {counted(periods['years'].sum(), 'year')} the NPV is {money(valuation.npv)}."
    return [
        _what_to_build(periods, additions, valuation.status),
        f"{worth} {_foresight_sentence(valuation)}",
        _proof_sentence(valuation),
    ]


def _what_to_build(periods: pd.DataFrame, additions: pd.DataFrame, status: Status) -> str:
    selling = periods.query("sold_kg_per_day > 0")
    if selling.empty:
        if status == "optimal":
            return "No plan was found that pays: build nothing."
        return "No plan was found that pays before the stop."

    is_calendar = periods["start_year"].iloc[0] > _LAST_COUNTED_START_YEAR
    in_year = "in" if is_calendar else "in year"
    plants = [
        f"{number(plant.capacity_kg_per_day)} kg/day at {plant.place} {in_year} {plant.start_year}"
        for plant in additions.query("asset == 'plant'").itertuples()
    ]
    first_modes = _modes_in_use(selling.iloc[0])
    last_modes = _modes_in_use(selling.iloc[-1])
    if first_modes == last_modes:
        delivery = f"by {first_modes}"
    else:
        delivery = f"first by {first_modes}, and in the end by {last_modes}"
    return f"Build {joined(plants)}. Deliver {delivery}."


def _modes_in_use(period: pd.Series) -> str:
    """The modes that a period sells by, in words, the largest first."""
    modes = modes_by_column(period.index)
    sold_by_column = period[list(modes)].sort_values(ascending=False)
    return joined([label(modes[column]) for column, kg_per_day in sold_by_column.items() if kg_per_day])


def _foresight_sentence(valuation: Valuation) -> str:
    if valuation.myopic_cut_short:
        return "The myopic plan was cut short, so it does not show what foresight is worth."
    gain = valuation.npv - valuation.myopic_npv
    if gain > max(_LEAST_GAIN_SHARE_OF_COST * abs(valuation.present_cost), _LEAST_GAIN_IN_MONEY):
        return f"Planning one period at a time gives {money(valuation.myopic_npv)}, so foresight gains {money(gain)}."
    return "Planning one period at a time does as well."


def _proof_sentence(valuation: Valuation) -> str:
    opening = STATUS_OPENINGS[valuation.status]
    if is_closed(valuation.gap):
        return f"{opening}: no plan is worth more."
    gap = gap_phrase(valuation.gap, PRESENT_VALUE, has_cost=bool(valuation.present_cost))
    return f"{opening}: no plan beats this by more than {gap}."


def headline(periods: pd.DataFrame, valuation: Valuation) -> list[tuple[str, str]]:
    """The figures at the top of the report, each with its name."""
    return [
        ("NPV", money(valuation.npv)),
        ("Myopic NPV", "cut short" if valuation.myopic_cut_short else money(valuation.myopic_npv)),
        ("Capital that lasts", money(periods["capital"].sum())),
        ("Most sold", f"{number(periods['sold_kg_per_day'].max())} kg/day"),
        *gap_headline(valuation.gap, PRESENT_VALUE, has_cost=bool(valuation.present_cost)),
    ]


def periods_map(
    periods: pd.DataFrame, layouts: Sequence[ResultData], *, tiles: str | None = None, bare: bool = False
) -> "folium.Map":
    """Each period's layout on one map. `bare` leaves out the title and figures, for a page that has them."""
    from spatialh2.reports.maps.web_data import map_data
    from spatialh2.reports.maps.web_map import map_from_data

    data = map_data(layouts)
    for layout, period in zip(data["layouts"], periods.itertuples(), strict=True):
        layout["headline"] = [
            ("Fleet share", percent(period.fleet_share)),
            ("Price", per_kg(period.price_per_kg)),
            ("Hydrogen sold", f"{number(period.sold_kg_per_day)} kg/day"),
            ("Plant capacity", f"{number(period.capacity_kg_per_day)} kg/day"),
            ("Newly invested", money(period.capital)),
            ("Profit a year", money(period.profit_per_year)),
        ]
    return map_from_data(data | {"slider": _period_slider(periods), "bare": bare}, tiles)


def _period_slider(periods: pd.DataFrame) -> dict[str, Any]:
    """The data of the map's slider, which opens at the first period that sells anything."""
    start_years = periods["start_year"].tolist()
    year_after_end = start_years[-1] + int(periods["years"].iloc[-1])
    sold = periods["sold_kg_per_day"]
    return {
        "name": "Period",
        "from": start_years,
        "labels": [f"{row.period}: {_span_of_years(row.start_year, row.years)}" for row in periods.itertuples()],
        "curve": [[*start_years, year_after_end], sold.tolist()],
        "axes": [str(start_years[0]), str(year_after_end - 1), f"{number(sold.max())} kg/day"],
        "first": int((sold > 0).argmax()),
    }


def _span_of_years(start_year: int, years: int) -> str:
    return f"{start_year} to {start_year + years - 1}" if years > 1 else str(start_year)


def sections(
    *,
    periods: pd.DataFrame,
    additions: pd.DataFrame,
    myopic_additions: pd.DataFrame,
    charts: dict[str, "Figure"],
    draw_map: Callable[[], "folium.Map"],
    draw_last_period: Callable[[], "Figure"],
) -> list[Section]:
    """The body of the report."""
    about_slider = "Move the slider to step through the periods. In print, the last one is shown."
    about_myopic = "The myopic plan makes each period's best year, given what stands."
    about_costs = (
        "Standing cost is paid on all that stands, used or not: its capital as a level payment, its upkeep and its "
        "staff. Running cost is for feed, power, trucks and stations."
    )
    body = [
        Section("The network in each period", about_slider, map=draw_map, still=draw_last_period),
        Section("Sales and capacity", chart=charts["sales"]),
        Section("What foresight is worth", about_myopic, chart=charts["value"]),
        Section("Periods", about_costs, table=periods[_SHOWN_PERIOD_COLUMNS]),
    ]
    additions_by_heading = {"What is built": additions, "What the myopic plan builds": myopic_additions}
    for heading, table in additions_by_heading.items():
        if not table.empty:
            body.append(Section(heading, table=table.drop(columns=["period", "annual_cost"])))
    return body
