"""What the web map says of each place, as the lines of its pop-up. A fact that is not known is None."""

import math
from collections.abc import Mapping
from typing import Any

import pandas as pd

from spatialh2.common.constants import BIOMASS, CARS, GASIFICATION
from spatialh2.postprocess.margins import CLAUSE_BREAK, COST_CUT_NEEDED, PRICE_NEEDED, WHY_UNSERVED, WHY_UNUSED
from spatialh2.postprocess.result_data import ResultData
from spatialh2.reports.text.market_names import STATED_COST, buyer_noun, technology_name
from spatialh2.reports.text.sales_terms import sold_by_centre_and_mode
from spatialh2.reports.text.wording import label, money, number, per_kg, per_tonne, percent

Facts = Mapping[str, str | None]

_NAMES_OF_CLAUSES = ("Why not", "Note", "Also")


class Popups:
    """The facts about the places of one design. Each method takes a row of the result's frame of such places."""

    def __init__(self, result: ResultData, *, solved: bool) -> None:
        self._solved = solved
        self._currency = result.currency
        self._plants = result.plants
        self._sold_by_mode = sold_by_centre_and_mode(result)
        self._station_counts = result.stations.groupby("centre")["stations"].sum()

    def supply_point(self, point: Any) -> Facts:
        """What it offers, and who takes that or what it would take."""
        cut = getattr(point, COST_CUT_NEEDED, math.nan)
        estimate = None if pd.isna(cut) else per_tonne(cut, self._currency)
        return {
            "Feedstock": label(point.feedstock) or None,
            "Available": _amount(point.tonnes_per_year, "t/yr"),
            "Used": _amount(point.used_tonnes_per_year, "t/yr"),
            "Cost at the field": None
            if pd.isna(point.cost_per_tonne)
            else per_tonne(point.cost_per_tonne, self._currency),
            "Wanted by rivals": _amount_if_any(point.contested_tonnes_per_year, "t/yr"),
            **_why_not("Cost cut needed", estimate, getattr(point, WHY_UNUSED, None)),
        }

    def plant(self, plant: Any) -> Facts:
        """Its size and its flows. The plants of a build-out's period need not have a credit or any CO2."""
        is_gasifier = plant.energy_source == BIOMASS
        credit = getattr(plant, "credit", None)
        capital = money(plant.capital, self._currency) if plant.capital > 0 else None
        is_plain = plant.technology == GASIFICATION
        return {
            "Technology": None if is_plain else technology_name(plant.technology),
            "Capacity": _amount(plant.capacity_kg_per_day, "kg/day"),
            "Average output": _amount(plant.made_kg_per_day, "kg/day"),
            "Feed": _amount_if_any(plant.feed_tonnes_per_year, "t/yr"),
            "Gasifier capital" if is_gasifier and is_plain else "Capital": capital,
            "CO2 stored": _amount_if_any(getattr(plant, "co2_stored_tonnes_per_year", 0), "t/yr"),
            "Credit": credit if isinstance(credit, str) else None,
        }

    def competitor(self, site: Any) -> Facts:
        """Whether it stands already, and its plant's facts if it is used."""
        age = "existing" if site.existing else "new"
        facts: dict[str, str | None] = {
            "Technology": technology_name(site.technology),
            "Plant": None if site.technology == STATED_COST else age,
        }
        if site.chosen:
            # A competitor is rated by its average output.
            return {**facts, **self.plant(site), "Capacity": None}
        return {**facts, "Output": "not used" if self._solved else None}

    def wind_site(self, site: Any) -> Facts:
        """Its output."""
        return {"Wind site": _amount(self.output_kg_per_day(site), "kg/day") if site.chosen else "not used"}

    def output_kg_per_day(self, site: Any) -> float:
        """What is made at a site on offer."""
        return float(self._plants.loc[self._plants["site"] == site.site, "made_kg_per_day"].sum())

    def rival(self, rival: Any) -> Facts:
        """What it would pay and take."""
        return {
            "Would pay": per_tonne(rival.price_per_tonne, self._currency),
            "Would take": _amount(rival.claimed_tonnes_per_year, "t/yr"),
            "Outbid for": _amount(rival.outbid_tonnes_per_year, "t/yr"),
        }

    def buyer(self, centre: Any) -> Facts:
        """What a centre or any other buyer wants and pays, and how it is served."""
        facts = {
            "Kind": None if centre.kind == CARS else buyer_noun(centre.kind),
            "People": number(centre.people) if centre.kind == CARS and pd.notna(centre.people) else None,
            "Demand": _amount(centre.demand_kg_per_day, "kg/day"),
            "Must be served": _amount_if_any(centre.must_serve_kg_per_day, "kg/day"),
            "Price": per_kg(centre.price_per_kg, self._currency),
            "Served": percent(centre.share_served),
        }
        for mode, kg_per_day in self._sold_by_mode[centre.centre].items():
            facts[f"By {label(mode)}"] = _amount(kg_per_day, "kg/day")
        if station_count := self._station_counts.get(centre.centre):
            facts["Stations supplied"] = number(station_count, digits=2)
        price = getattr(centre, PRICE_NEEDED, math.nan)
        estimate = None if pd.isna(price) else per_kg(price, self._currency)
        return {**facts, **_why_not("Price needed", estimate, getattr(centre, WHY_UNSERVED, None))}

    def store(self, store: Any) -> Facts:
        """Its fee, and what goes there."""
        stored = _amount_if_any(store.stored_tonnes_per_year, "t/yr") or "none"
        return {"Fee": per_tonne(store.fee_per_tonne, self._currency), "CO2 stored": stored if self._solved else None}


def _why_not(name: str, estimate: str | None, reason: object) -> Facts:
    """What would bring in a place that is left out. The maps of a check and of a build-out have no such reason."""
    if not isinstance(reason, str):
        return {}
    figure = {name: f"about {estimate}", "Basis": "an estimate at the margin"} if estimate else {}
    return figure | dict(zip(_NAMES_OF_CLAUSES, reason.split(CLAUSE_BREAK), strict=False))


def _amount(value: float, unit: str) -> str | None:
    return None if pd.isna(value) else f"{number(value)} {unit}"


def _amount_if_any(value: float, unit: str) -> str | None:
    return _amount(value, unit) if value else None
