"""A build-out in words, on a map and as page sections. `periods` and `additions` are the frames of `tables`."""

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import pandas as pd

from spatialh2.common.constants import BUSES, CARS, GASIFICATION, INDUSTRY, TRUCKS, WIND
from spatialh2.network.proof import Gap, Status
from spatialh2.postprocess.result_data import ResultData
from spatialh2.reports.page import Section
from spatialh2.reports.text.columns import modes_by_column
from spatialh2.reports.text.gap_wording import PRESENT_VALUE, gap_headline, gap_phrase, is_closed
from spatialh2.reports.text.wording import (
    STATUS_OPENINGS,
    counted,
    joined,
    label,
    money,
    number,
    per_kg,
    percent,
    with_way_forward,
)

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
_BUYER_COLUMNS = [f"to_{kind}_kg_per_day" for kind in (CARS, TRUCKS, BUSES, INDUSTRY)]
_CARBON_COLUMNS = ["co2_stored_tonnes_per_year", "credits_per_year"]


class Valuation(NamedTuple):
    """What the plan and the myopic plan are worth, and how far that is proven."""

    status: Status
    npv: float
    present_cost: float
    gap: Gap
    myopic_npv: float | None  # None if the myopic planner got stuck
    myopic_cut_short: bool
    currency: str


def sentences(periods: pd.DataFrame, additions: pd.DataFrame, valuation: Valuation) -> list[str]:
    """The answer: what to build, what it is worth, and what is proven."""
    worth = f"Over {counted(periods['years'].sum(), 'year')} the NPV is {money(valuation.npv, valuation.currency)}."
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
        f"{number(plant.capacity_kg_per_day)} kg/day at {plant.place}{_kind_of(plant)} {in_year} {plant.start_year}"
        for plant in additions.query("asset == 'plant'").itertuples()
    ]
    first_modes = _modes_in_use(selling.iloc[0])
    last_modes = _modes_in_use(selling.iloc[-1])
    if first_modes == last_modes:
        delivery = f"by {first_modes}"
    else:
        delivery = f"first by {first_modes}, and in the end by {last_modes}"
    return f"Build {joined(plants) if plants else 'no new plant'}. Deliver {delivery}."


def _kind_of(plant: Any) -> str:
    """A plant's technology and credit, to follow its name. A plain gasifier and a wind site need none."""
    words = [] if plant.technology in (GASIFICATION, WIND) else [label(plant.technology)]
    if isinstance(plant.credit, str):
        words.append(plant.credit)
    return f" ({', '.join(words)})" if words else ""


def _modes_in_use(period: pd.Series) -> str:
    """The modes that a period sells by, in words, the largest first."""
    modes = modes_by_column(period.index)
    sold_by_column = period[list(modes)].sort_values(ascending=False)
    return joined([label(modes[column]) for column, kg_per_day in sold_by_column.items() if kg_per_day])


def _foresight_sentence(valuation: Valuation) -> str:
    if valuation.myopic_npv is None:
        return "Planning one period at a time fails: what it builds first cannot meet a later period's obligations."
    if valuation.myopic_cut_short:
        return "The myopic plan was cut short, so it does not show what foresight is worth."
    gain = valuation.npv - valuation.myopic_npv
    if gain > max(_LEAST_GAIN_SHARE_OF_COST * abs(valuation.present_cost), _LEAST_GAIN_IN_MONEY):
        myopic_npv = money(valuation.myopic_npv, valuation.currency)
        return (
            f"Planning one period at a time gives {myopic_npv}, so foresight gains {money(gain, valuation.currency)}."
        )
    return "Planning one period at a time does as well."


def _proof_sentence(valuation: Valuation) -> str:
    opening = STATUS_OPENINGS[valuation.status]
    if is_closed(valuation.gap):
        return f"{opening}: no plan is worth more."
    gap = gap_phrase(valuation.gap, PRESENT_VALUE, has_cost=bool(valuation.present_cost), currency=valuation.currency)
    sentence = f"{opening}: no plan beats this by more than {gap}."
    return with_way_forward(sentence, has_stalled=valuation.status == "stalled")


def headline(periods: pd.DataFrame, valuation: Valuation) -> list[tuple[str, str]]:
    """The figures at the top of the report, each with its name."""
    currency = valuation.currency
    myopic_npv = "no plan"
    if valuation.myopic_npv is not None:
        myopic_npv = "cut short" if valuation.myopic_cut_short else money(valuation.myopic_npv, currency)
    return [
        ("NPV", money(valuation.npv, currency)),
        ("Myopic NPV", myopic_npv),
        ("Capital that lasts", money(periods["capital"].sum(), currency)),
        ("Most sold", f"{number(periods['sold_kg_per_day'].max())} kg/day"),
        *gap_headline(valuation.gap, PRESENT_VALUE, has_cost=bool(valuation.present_cost), currency=valuation.currency),
    ]


def periods_map(
    periods: pd.DataFrame, layouts: Sequence[ResultData], *, tiles: str | None = None, bare: bool = False
) -> "folium.Map":
    """Each period's layout on one map. `bare` leaves out the title and figures, for a page that has them."""
    from spatialh2.reports.maps.web_data import map_data
    from spatialh2.reports.maps.web_map import map_from_data

    data = map_data(layouts)
    for layout, period in zip(data["layouts"], periods.itertuples(), strict=True):
        layout["headline"] = _period_headline(period, layouts[0].currency)
    return map_from_data(data | {"slider": _period_slider(periods), "bare": bare}, tiles)


def _period_headline(period: Any, currency: str) -> list[tuple[str, str]]:
    figures = [] if pd.isna(period.fleet_share) else [("Fleet share", percent(period.fleet_share))]
    figures += [
        ("Price", per_kg(period.price_per_kg, currency)),
        ("Hydrogen sold", f"{number(period.sold_kg_per_day)} kg/day"),
        ("Plant capacity", f"{number(period.capacity_kg_per_day)} kg/day"),
        ("Newly invested", money(period.capital, currency)),
        ("Profit a year", money(period.profit_per_year, currency)),
    ]
    if period.credits_per_year:
        figures.append(("Credits a year", money(period.credits_per_year, currency)))
    if period.co2_stored_tonnes_per_year:
        figures.append(("CO2 stored", f"{number(period.co2_stored_tonnes_per_year)} t/yr"))
    return figures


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
    about_myopic = "The myopic plan maximises each period's profit in turn, given what was built before."
    about_costs = (
        "Standing cost is paid on all that is built, used or not: its CAPEX as a level payment, its fixed O&M and its "
        "staff. Running cost is for feed, power, trucks and stations for cars, less any credits."
    )
    body = [
        Section("The network in each period", about_slider, map=draw_map, still=draw_last_period),
        Section("Sales and capacity", chart=charts["sales"]),
        Section("What foresight is worth", about_myopic, chart=charts["value"]),
        Section("Periods", about_costs, table=periods[_SHOWN_PERIOD_COLUMNS].dropna(axis="columns", how="all")),
    ]
    if buyer_columns := [column for column in _BUYER_COLUMNS if column in periods]:
        body.append(Section("Sales by kind of buyer", table=periods[["start_year", *buyer_columns]]))
    if periods[_CARBON_COLUMNS].any(axis=None):
        about_credits = "A tax credit is paid in full for its own years, and then stops."
        carbon = periods[["start_year", *_CARBON_COLUMNS, "g_co2e_per_kg"]]
        body.append(Section("CO2 and credits", about_credits, table=carbon))
    additions_by_heading = {"What is built": additions, "What the myopic plan builds": myopic_additions}
    for heading, table in additions_by_heading.items():
        if not table.empty:
            body.append(Section(heading, table=_shown_additions(table)))
    return body


def _shown_additions(additions: pd.DataFrame) -> pd.DataFrame:
    """A plant's technology is named as the asset, which keeps the table within the page."""
    shown = additions.drop(columns=["period", "annual_cost", "technology"])
    is_plain = additions["technology"].isna() | (additions["technology"] == GASIFICATION)
    shown["asset"] = shown["asset"].where(is_plain, additions["technology"])
    return shown if additions["credit"].notna().any() else shown.drop(columns="credit")
