"""The result of a solve, as users see it. Drawing and saving import their libraries only when they are called."""

import copy
import dataclasses
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import geopandas as gpd
import pandas as pd

from spatialh2.assembly.case import Case
from spatialh2.config.run_record import Run
from spatialh2.network.design import Design
from spatialh2.network.problem import Problem
from spatialh2.network.proof import Status
from spatialh2.postprocess.result_data import ResultData, ResultFields, require_positions
from spatialh2.postprocess.table_names import LEFT_OUT, TABLES
from spatialh2.reports.text.result_wording import three_sentences

if TYPE_CHECKING:
    import folium
    from matplotlib.figure import Figure


@dataclass(frozen=True, eq=False, repr=False)
class Result(ResultFields):
    """An audited design, with its figures, frames, map and files. Get one from `solve` or `load_result`.

    Printing it gives the answer in three parts. Frames with positions are GeoDataFrames in longitude and latitude.
    ``help("spatialh2.columns")`` gives the meaning and unit of every column.

    Attributes
    ----------
    name : str
        The title of maps and reports.
    plants : pandas.DataFrame
        A row for each plant that is built, and for each competitor that is used.
    terminals : pandas.DataFrame
        A row for each site and mode that it ships by.
    feed_flows : pandas.DataFrame
        A row for each supply point and the site that it feeds, with the route.
    deliveries : pandas.DataFrame
        A row for each truck link and pipeline in use, with its route.
    pipelines : pandas.DataFrame
        The pipelines among the deliveries.
    stations : pandas.DataFrame
        A row for each centre and mode: the stations supplied, and their cost with the delivery inside the city.
        Industry has none.
    supply_points : pandas.DataFrame
        A row for each supply point, used or not.
    candidates : pandas.DataFrame
        A row for each site on offer, chosen or not.
    centres : pandas.DataFrame
        A row for each demand centre and each other buyer, served or not.
    sources : pandas.DataFrame
        A row for each energy source, with its cost and emissions at the gate.
    rivals : pandas.DataFrame
        A row for each rival buyer of feed.
    stores : pandas.DataFrame
        A row for each CO2 store that a site could use, with the tonnes that go there.
    co2_routes : pandas.DataFrame
        A row for each plant that sends CO2 to a store, with the route.
    costs : pandas.DataFrame
        The yearly and levelised cost of each stage of the chain. A credit is a stage below zero.
    capital : pandas.DataFrame
        The CAPEX of each stage.
    emissions : pandas.DataFrame
        Well-to-wheel emissions by source. Power that is made counts as a credit.
    pathways : pandas.DataFrame
        Emissions per kg and per km of this design, of on-site reforming and of gasoline.
    assumptions : pandas.DataFrame
        Every parameter in force, with its unit, source and status.
    fields : geopandas.GeoDataFrame or None
        A row for each field, with its supply point. None for a bare problem.
    notes : tuple of str
        What was repaired, assumed or left out on the way.
    credits : tuple of str
        Credits for the data.
    inputs : tuple of dict
        What each input held, with its file's hash.
    entry_price_per_kg : float or None
        If nothing is built: the least price found at which something would be, in money per kg.

    Examples
    --------
    >>> result = spatialh2.solve("norcal-rice", {"delivery.modes": "gas_truck"}, price=4.5)
    >>> result.status
    'optimal'
    >>> list(result.costs.columns)
    ['stage', 'annual_cost', 'cost_per_kg']
    """

    _kpis: dict[str, Any]
    _design: Design
    _backdrop: gpd.GeoDataFrame | None
    _left_out: pd.DataFrame
    _scenario_toml: str | None
    _run: Run | None
    _case: Case | None

    @property
    def problem(self) -> Problem:
        """The problem that was solved, as plain numbers."""
        return self._design.problem

    @property
    def currency(self) -> str:
        """The sign or code of the currency that every sum of money is in, such as "$" or "€"."""
        return self._data.currency

    @property
    def status(self) -> Status:
        """How the solve ended. Only "optimal" says that the gap asked for is proven; any other says why it is not."""
        return self._design.status

    @property
    def profit_per_year(self) -> float:
        """Revenue less annual cost, in money a year, on the exact cost curves."""
        return self._design.profit_per_year

    @property
    def profit_bound_per_year(self) -> float:
        """The proven bound, in money a year: no design earns more."""
        return self._design.profit_bound_per_year

    @property
    def gap(self) -> float:
        """The bound less the profit, as a share of the annual cost."""
        return self._design.gap

    @property
    def gap_per_year(self) -> float:
        """The bound less the profit, in money a year."""
        return self._design.proof.money

    @property
    def gap_share_of_profit(self) -> float | None:
        """The bound less the profit, as a share of the profit. None unless that is above zero."""
        return self._design.proof.share_of_profit

    @property
    def annual_cost(self) -> float:
        """The whole chain's cost in money a year, with its capital spread over its life, less any credits."""
        return self._design.annual_cost

    @property
    def sold_kg_per_day(self) -> float:
        """The hydrogen sold, in kg a day as a yearly average."""
        return self._data.sold_kg_per_day

    @property
    def cost_per_kg(self) -> float | None:
        """The levelised cost to the buyer, after any credits, in money per kg sold. None if nothing is built."""
        return self._data.cost_per_kg

    def summary(self) -> dict[str, Any]:
        """Give the key figures, as in summary.json.

        Returns
        -------
        dict
            A copy of the figures, with the answer in words, the inputs, the notes and how the result was made.

        Examples
        --------
        >>> result = spatialh2.solve("norcal-rice", {"delivery.modes": "gas_truck"}, price=4.5)
        >>> result.summary()["price_per_kg"]
        4.5
        """
        summary = {"name": self.name, "answer": three_sentences(self._data), **self._kpis}
        if self.cost_per_kg is None:
            summary["entry_price_per_kg"] = self.entry_price_per_kg
        summary["run"] = self._run
        summary["inputs"] = list(self.inputs)
        summary["notes"] = list(self.notes)
        summary["credits"] = list(self.credits)
        return copy.deepcopy(summary)

    def tables(self) -> dict[str, pd.DataFrame]:
        """Give every frame.

        Returns
        -------
        dict of str to pandas.DataFrame
            By the name of its attribute and CSV file. A bare problem has no `fields`. There is also `left_out`,
            with a row for each row or place of the inputs that was left out.
        """
        tables = {name: getattr(self, name) for name in TABLES}
        if self.fields is not None:
            tables["fields"] = self.fields
        tables[LEFT_OUT] = self._left_out
        return tables

    def charts(self) -> dict[str, "Figure"]:
        """Draw the cost per kg by stage, and the emissions: per km if cars are served, and else per kg.

        Returns
        -------
        dict of str to matplotlib.figure.Figure
            `costs` and `emissions`. Empty if nothing is built, and without `emissions` for a bare problem.
        """
        from spatialh2.reports.charts.design import result_charts

        return result_charts(self._data)

    def map(self, *, tiles: str | None = None) -> "folium.Map":
        """Draw the design on a web map that needs no network.

        Parameters
        ----------
        tiles : str, optional
            Online tiles to add, by folium's name for them or by URL.

        Returns
        -------
        folium.Map
            It shows itself in a notebook, and its `save` writes a page.

        Raises
        ------
        InputError
            If the problem has a place without a position.

        Examples
        --------
        >>> result = spatialh2.solve("norcal-rice", {"delivery.modes": "gas_truck"}, price=4.5)
        >>> result.map().save("design.html")
        """
        from spatialh2.reports.maps.web_map import network_map

        return network_map([require_positions(self._data)], tiles=tiles)

    def static_map(self) -> "Figure":
        """Draw the design as a still picture.

        Returns
        -------
        matplotlib.figure.Figure
            To restyle, or to save as PNG, SVG or PDF.

        Raises
        ------
        InputError
            If the problem has a place without a position.

        Examples
        --------
        >>> result = spatialh2.solve("norcal-rice", {"delivery.modes": "gas_truck"}, price=4.5)
        >>> result.static_map().savefig("design.svg")
        """
        from spatialh2.reports.maps.static_map import static_map

        return static_map(require_positions(self._data))

    def save(self, folder: str | Path) -> None:
        """Write the summary, report, map, workbook, tables and GeoPackage. `load_result` opens them again.

        Parameters
        ----------
        folder : str or Path
            It is made if need be. An earlier result in it is replaced, and other files are left alone.

        Raises
        ------
        InputError
            If that would replace a file which spatialh2 did not write, which was edited, which is an input, or
            which is open in a spreadsheet.
        """
        from spatialh2.reports.result_files import write_result

        write_result(self._data, self.summary(), Path(folder))

    def __repr__(self) -> str:
        return "\n".join(three_sentences(self._data))

    def _repr_html_(self) -> str:
        from spatialh2.reports.result_report import result_page

        return result_page(self._data).card()

    @property
    def _data(self) -> ResultData:
        return ResultData(
            **_public_fields(self),
            kpis=self._kpis,
            design=self._design,
            backdrop=self._backdrop,
            left_out=self._left_out,
            scenario_toml=self._scenario_toml,
            run=self._run,
            case=self._case,
        )


def public_result(data: ResultData) -> Result:
    """Wrap the data for users, so that only what is promised to them has a plain name."""
    return Result(
        **_public_fields(data),
        _kpis=data.kpis,
        _design=data.design,
        _backdrop=data.backdrop,
        _left_out=data.left_out,
        _scenario_toml=data.scenario_toml,
        _run=data.run,
        _case=data.case,
    )


def data_of(result: Result) -> ResultData:
    """The package's way to all that a result holds. As an attribute it would be part of the public interface."""
    return result._data  # noqa: SLF001


def _public_fields(result: ResultFields) -> dict[str, Any]:
    return {field.name: getattr(result, field.name) for field in dataclasses.fields(ResultFields)}
