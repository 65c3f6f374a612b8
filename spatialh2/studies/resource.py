"""How much hydrogen a region's waste could make, after section 2 of Parker, Ogden and Fan (2008).

For each stream, with energy as higher heating value:

    hydrogen (GJ/yr) = tonnes a year * GJ per tonne * the efficiency of its route
    vehicles = hydrogen (kg/yr) / (km a year / km per kg)
"""

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from spatialh2.common.constants import HYDROGEN_GJ_PER_KG, KG_PER_TONNE
from spatialh2.common.errors import Faults, InputError
from spatialh2.config.overrides import Overrides, overridden
from spatialh2.config.run_record import run_record
from spatialh2.config.settings import Settings, TableSettings
from spatialh2.config.types import IN_MEMORY, Positive, Share
from spatialh2.config.validation import validated
from spatialh2.economics.presets import Assumption
from spatialh2.inputs.record import Record
from spatialh2.inputs.tables.files import read_table
from spatialh2.inputs.tables.table import Table
from spatialh2.inputs.tables.total_rows import without_totals
from spatialh2.reports.page import Section
from spatialh2.reports.study import Study, json_records
from spatialh2.reports.text.wording import counted, number, percent

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_GJ_PER_PJ = 1e6
_ROUTES = ("gasification", "biogas")
_INPUT_COLUMNS = ("stream", "name", "route", "tonnes_per_year", "gj_per_tonne")  # `name` may stand in for `stream`
_SUMMED_COLUMNS = ["tonnes_per_year", "hydrogen_pj_per_year", "hydrogen_tonnes_per_year", "vehicles"]


class _Conversion(Settings):
    """The factors from waste to hydrogen and from hydrogen to vehicles. The defaults are the paper's."""

    gasification_efficiency: Share = 0.55
    biogas_efficiency: Share = 0.65
    vehicle_km_per_year: Positive = 19_300
    vehicle_km_per_kg: Positive = 82.88


_CONVERSION_UNITS = {
    "gasification_efficiency": "share",
    "biogas_efficiency": "share",
    "vehicle_km_per_year": "km/yr",
    "vehicle_km_per_kg": "km/kg",
}


@dataclass(frozen=True, eq=False, repr=False)
class Resource(Study):
    """The hydrogen that some waste streams could make, whatever it would cost. Get one from `resource`.

    ``help("spatialh2.columns")`` gives the meaning and unit of every column.

    Attributes
    ----------
    streams : pandas.DataFrame
        A row for each waste stream, with its hydrogen and the vehicles that this would fuel.
    name : str
        The title of the report.
    assumptions : pandas.DataFrame
        Every parameter in force, with its unit, source and status.
    notes : tuple of str
        What was repaired, assumed or left out on the way.
    failed : tuple of str
        A sentence for each solve that failed.
    credits : tuple of str
        Credits for the data.
    inputs : tuple of dict
        What each input held, with its file's hash.
    currency : str
        The sign of the money that figures are in.

    Examples
    --------
    >>> import pandas as pd
    >>> wood = {"stream": "Prunings", "route": "gasification", "tonnes_per_year": 2e6, "gj_per_tonne": 20}
    >>> spatialh2.resource(pd.DataFrame([wood])).streams["hydrogen_pj_per_year"].round(1).tolist()
    [22.0]
    """

    streams: pd.DataFrame

    _kind = "resource"
    _title = "Resource estimate"

    def charts(self) -> dict[str, "Figure"]:
        """Draw the hydrogen that each stream could make.

        Returns
        -------
        dict of str to matplotlib.figure.Figure
            `resource`.
        """
        from spatialh2.reports.charts.studies import resource_chart

        return {"resource": resource_chart(self.streams)}

    def tables(self) -> dict[str, pd.DataFrame]:
        """Give every frame.

        Returns
        -------
        dict of str to pandas.DataFrame
            `resource`, which is `streams`, and `assumptions`.
        """
        return {"resource": self.streams, "assumptions": self.assumptions}

    def _totals(self) -> dict[str, float]:
        return self.streams[_SUMMED_COLUMNS].sum().to_dict()

    def _sentences(self) -> list[str]:
        totals = self._totals()
        total_pj = totals["hydrogen_pj_per_year"]
        largest = self.streams.loc[self.streams["hydrogen_pj_per_year"].idxmax()]
        share_of_largest = largest["hydrogen_pj_per_year"] / total_pj if total_pj else 0.0
        return [
            f"{counted(len(self.streams), 'waste stream')} could make {number(total_pj)} PJ of hydrogen a year, "
            f"enough for {number(totals['vehicles'])} vehicles.",
            f"The largest is {largest['stream']}, with {percent(share_of_largest)} of it.",
            "This is the technical potential: it says nothing of cost.",
        ]

    def _summary(self) -> dict[str, Any]:
        return {**self._totals(), "streams": json_records(self.streams)}

    def _sections(self, charts: dict[str, "Figure"]) -> list[Section]:
        return [Section("Hydrogen by stream", chart=charts["resource"]), Section("Streams", table=self.streams)]


def resource(streams: str | Path | pd.DataFrame, overrides: Overrides | None = None) -> Resource:
    """Turn tonnes of waste into hydrogen, and into the vehicles that it would fuel.

    Parameters
    ----------
    streams : str, Path or pandas.DataFrame
        A table with the columns `stream`, `route` (gasification or biogas), `tonnes_per_year` (dry) and
        `gj_per_tonne`. That is the higher heating value of the dry matter, or for biogas of the gas that a tonne gives.
    overrides : dict, optional
        New values for `gasification_efficiency` (0.55), `biogas_efficiency` (0.65), `vehicle_km_per_year` (19,300) and
        `vehicle_km_per_kg` (82.88). Keys under `streams`, such as `streams.layer`, say how to read the file.

    Returns
    -------
    Resource
        The technical potential of each stream.

    Raises
    ------
    InputError
        If a setting is bad, or with every fault in the table.

    Examples
    --------
    >>> import pandas as pd
    >>> manure = {"stream": "Manure", "route": "biogas", "tonnes_per_year": 3e6, "gj_per_tonne": 5}
    >>> estimate = spatialh2.resource(pd.DataFrame([manure]), {"biogas_efficiency": 0.6})
    >>> round(estimate.summary()["hydrogen_pj_per_year"], 1)
    9.0
    """
    given = overridden({}, overrides or {})
    reading_options = given.pop("streams", {})
    if not isinstance(reading_options, dict):
        raise InputError(
            f"streams is a table of ways to read the file, such as streams.layer, and cannot be {reading_options!r}."
        )
    conversion = validated(_Conversion, given, "settings")
    source = validated(TableSettings, {"file": streams, **reading_options}, "streams")
    record = Record("streams", source.file)
    table = read_table(source, record, _INPUT_COLUMNS)
    record.facts["rows"] = len(table.frame)
    waste = _checked_streams(table.matching(source.where), skip_empty=source.skip_empty)
    record.reconcile(rows_kept=len(waste))

    if isinstance(streams, str | Path):
        name = Path(streams).stem
        file = str(source.file)
    else:
        name = "Waste streams"
        file = IN_MEMORY
    return Resource(
        name=name,
        assumptions=_assumptions(conversion),
        notes=tuple(record.notes),
        inputs=(record.as_dict(),),
        failed=(),
        credits=(),
        _scenario_toml=None,
        _run=run_record("resource", [file], {"overrides": overrides or {}}),
        streams=_with_hydrogen(waste, conversion),
    )


def _checked_streams(table: Table, *, skip_empty: bool) -> pd.DataFrame:
    """The four input columns, without any row of totals. The faults of all of them are raised together."""
    has_route = ~table.blank("route", "gasification or biogas")
    table = without_totals(table, "tonnes_per_year", has_route)
    if skip_empty:
        table = table.without(table.missing("tonnes_per_year", "dry tonnes"), "no tonnes_per_year")

    columns = {}
    faults = Faults()
    with faults.collect():
        name_column = table.find("stream", "name") or "stream"
        columns["stream"] = table.texts(name_column, "the stream's name").to_numpy()
    with faults.collect():
        columns["route"] = _checked_routes(table)
    with faults.collect():
        columns["tonnes_per_year"] = table.numbers("tonnes_per_year", "dry tonnes")
    with faults.collect():
        columns["gj_per_tonne"] = table.numbers("gj_per_tonne", "higher heating value")
    faults.raise_any()
    return pd.DataFrame(columns)


def _checked_routes(table: Table) -> np.ndarray:
    routes = table.texts("route", "gasification or biogas").str.casefold()
    is_unknown = ~routes.isin(_ROUTES).to_numpy()
    if is_unknown.any():
        raise InputError(f"{table.label}, {table.rows(is_unknown)}: the route must be gasification or biogas.")
    return routes.to_numpy()


def _with_hydrogen(waste: pd.DataFrame, conversion: _Conversion) -> pd.DataFrame:
    """The streams, with the hydrogen that each could make and the vehicles that this would fuel."""
    efficiency = np.where(waste["route"] == "biogas", conversion.biogas_efficiency, conversion.gasification_efficiency)
    gj_per_year = waste["tonnes_per_year"] * waste["gj_per_tonne"] * efficiency
    kg_per_year = gj_per_year / HYDROGEN_GJ_PER_KG
    kg_per_vehicle_year = conversion.vehicle_km_per_year / conversion.vehicle_km_per_kg
    return waste.assign(
        hydrogen_pj_per_year=gj_per_year / _GJ_PER_PJ,
        hydrogen_tonnes_per_year=kg_per_year / KG_PER_TONNE,
        vehicles=kg_per_year / kg_per_vehicle_year,
    )


def _assumptions(conversion: _Conversion) -> pd.DataFrame:
    rows = []
    for name, value in conversion:
        is_users = name in conversion.model_fields_set
        assumption = Assumption(
            group="resource",
            name=name,
            value=value,
            unit=_CONVERSION_UNITS[name],
            status="user" if is_users else "paper",
            source="The settings" if is_users else "Parker 2008, section 2",
            about="",
        )
        rows.append(assumption)
    return pd.DataFrame(rows, columns=Assumption._fields)
