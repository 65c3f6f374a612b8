"""Which fuel and technology should meet a demand for heat, and what the plant could pay for its fuel."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import pandas as pd

from spatialh2.companions.chp.case import ChpCase
from spatialh2.companions.chp.inputs.reading import Inputs, read_inputs
from spatialh2.companions.chp.model.operation import bearable
from spatialh2.companions.chp.model.selection import fronts, rankings, sweep_prices
from spatialh2.companions.chp.report import wording as report
from spatialh2.companions.shared.settings import about
from spatialh2.config.loading import Given, load
from spatialh2.config.overrides import Overrides
from spatialh2.reports.page import Section
from spatialh2.reports.study import Study, records
from spatialh2.reports.text.wording import number

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True, eq=False, repr=False)
class Chp(Study):
    """`ranking` and `operation` have a row for each fuel and technology, with the first in rank on top.

    `fronts` lists the designs on each pair's Pareto front. `price_sweep` is the ranking at other electricity prices.
    """

    fuels: pd.DataFrame
    fronts: pd.DataFrame
    ranking: pd.DataFrame
    operation: pd.DataFrame
    price_sweep: pd.DataFrame
    _inputs: Inputs

    _kind = "chp"
    _title = "Heat and power"

    @property
    def cheapest(self) -> dict[str, Any]:
        """The design with the least net cost of heat, whatever it emits."""
        return records(self.fronts.nsmallest(1, "heat_cost_per_kwh"))[0]

    def charts(self) -> dict[str, "Figure"]:
        from spatialh2.companions.chp.report.charts import all_charts

        return all_charts(self)

    def _sentences(self) -> list[str]:
        return report.sentences(self)

    def _headline(self) -> list[tuple[str, str]]:
        return report.headline(self)

    def _sections(self, charts: dict[str, "Figure"]) -> list[Section]:
        return report.sections(self, charts)

    def _summary(self) -> dict[str, Any]:
        settings = self._inputs.settings
        given = ("heat_kwh_per_year", "electricity_price_per_kwh", "heat_price_per_kwh", "annuity")
        return {
            **{key: getattr(settings, key) for key in given},
            "cheapest": self.cheapest,
            "ranking": records(self.ranking),
            "operation": records(self.operation),
        }

    def tables(self) -> dict[str, pd.DataFrame]:
        names = ("ranking", "operation", "fronts", "price_sweep", "fuels", "assumptions")
        return {name: getattr(self, name) for name in names}


def chp(case: Given, overrides: Overrides | None = None) -> Chp:
    """Rank biomass fuels and technologies for a demand for heat, by cost, CO2 and SO2.

    `case` is a TOML file, a dict laid out like one, or "district-heat".
    """
    settings = load(ChpCase, case, overrides)
    inputs = read_inputs(settings)
    designs = fronts(inputs)
    ranking = rankings(inputs, [settings.electricity_price_per_kwh]).drop(columns="electricity_price_per_kwh")
    return Chp(
        **about(settings, case, inputs.records, [*inputs.notes(), *_oversized(designs, inputs)]),
        fuels=inputs.fuel_frame(),
        fronts=designs,
        ranking=ranking,
        operation=bearable(ranking, inputs),
        price_sweep=rankings(inputs, sweep_prices(settings)),
        _inputs=inputs,
    )


def _oversized(designs: pd.DataFrame, inputs: Inputs) -> Iterator[str]:
    output_kw = designs.groupby("technology")["power_kw"].max() + inputs.settings.heat_kw
    for name, technology in inputs.technologies.items():
        if technology.largest_kw and output_kw[name] > technology.largest_kw:
            yield (
                f"The technology {name!r} reaches {number(output_kw[name])} kW of heat and power, over its "
                f"largest_kw of {number(technology.largest_kw)}. It was ranked all the same."
            )
