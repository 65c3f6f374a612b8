"""How much hydrogen a region's waste could make, after section 2 of Parker, Ogden and Fan (2008)."""

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from spatialh2.common.constants import HYDROGEN_GJ_PER_KG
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
from spatialh2.reports.study import Study, records
from spatialh2.reports.text.wording import counted, number, percent

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_ROUTES = ("gasification", "biogas")
_UNITS = {
    "gasification_efficiency": "share",
    "biogas_efficiency": "share",
    "vehicle_km_per_year": "km/yr",
    "vehicle_km_per_kg": "km/kg",
}


class _Conversion(Settings):
    gasification_efficiency: Share = 0.55
    biogas_efficiency: Share = 0.65
    vehicle_km_per_year: Positive = 19_300
    vehicle_km_per_kg: Positive = 82.88


@dataclass(frozen=True, eq=False, repr=False)
class Resource(Study):
    """`streams` has a row for each waste stream, with its hydrogen and the vehicles that would fuel."""

    streams: pd.DataFrame

    _kind = "resource"
    _title = "Resource estimate"

    def charts(self) -> dict[str, "Figure"]:
        from spatialh2.reports.charts.studies import resource_chart

        return {"resource": resource_chart(self.streams)}

    def _sentences(self) -> list[str]:
        totals, largest = self._summary(), self.streams.loc[self.streams["hydrogen_pj_per_year"].idxmax()]
        share = largest["hydrogen_pj_per_year"] / (totals["hydrogen_pj_per_year"] or 1)
        return [
            f"{counted(len(self.streams), 'waste stream')} could make {number(totals['hydrogen_pj_per_year'])} PJ of "
            f"hydrogen a year, enough for {number(totals['vehicles'])} vehicles.",
            f"The largest is {largest['stream']}, with {percent(share)} of it.",
            "This is the technical potential: it says nothing of cost.",
        ]

    def _summary(self) -> dict[str, Any]:
        totals = self.streams[["tonnes_per_year", "hydrogen_pj_per_year", "hydrogen_tonnes_per_year", "vehicles"]].sum()
        return totals.to_dict() | {"streams": records(self.streams)}

    def tables(self) -> dict[str, pd.DataFrame]:
        return {"resource": self.streams, "assumptions": self.assumptions}

    def _sections(self, charts: dict[str, "Figure"]) -> list[Section]:
        return [Section("Hydrogen by stream", chart=charts["resource"]), Section("Streams", table=self.streams)]


def resource(streams: str | Path | pd.DataFrame, overrides: Overrides | None = None) -> Resource:
    """`streams` is a table with the columns stream, route (gasification or biogas), tonnes_per_year and gj_per_tonne.

    Energy is the higher heating value of the dry matter, or for biogas that of the gas which a tonne gives.
    """
    given = overridden({}, overrides or {})
    reading = given.pop("streams", {})
    conversion = validated(_Conversion, given, "settings")
    in_file = isinstance(streams, str | Path)
    settings = validated(TableSettings, {"file": streams, **reading}, "streams")
    record = Record("streams", settings.file)
    frame = _read(read_table(settings, record, ("stream", "name", "route", "tonnes_per_year", "gj_per_tonne")))
    efficiency = np.where(frame["route"] == "biogas", conversion.biogas_efficiency, conversion.gasification_efficiency)
    gj = frame["tonnes_per_year"] * frame["gj_per_tonne"] * efficiency
    kg, kg_per_vehicle = gj / HYDROGEN_GJ_PER_KG, conversion.vehicle_km_per_year / conversion.vehicle_km_per_kg
    assumptions = [
        (
            "resource",
            name,
            value,
            _UNITS[name],
            *(("user", "The settings") if name in conversion.model_fields_set else ("paper", "Parker 2008, section 2")),
            "",
        )
        for name, value in conversion
    ]
    return Resource(
        name=Path(streams).stem if in_file else "Waste streams",
        assumptions=pd.DataFrame(assumptions, columns=Assumption._fields),
        notes=tuple(record.notes),
        inputs=(record.as_dict(),),
        failed=(),
        credits=(),
        _scenario_toml=None,
        _run=run_record("resource", [str(settings.file) if in_file else IN_MEMORY], {"overrides": overrides or {}}),
        streams=frame.assign(
            hydrogen_pj_per_year=gj / 1e6, hydrogen_tonnes_per_year=kg / 1000, vehicles=kg / kg_per_vehicle
        ),
    )


def _read(table: Table) -> pd.DataFrame:
    table, faults, columns = table.matching({}), Faults(), {}
    table = without_totals(table, "tonnes_per_year", ~table.blank("route", "gasification or biogas"))
    with faults.collect():
        columns["stream"] = table.texts(table.find("stream", "name") or "stream", "the stream's name").to_numpy()
    with faults.collect():
        routes = table.texts("route", "gasification or biogas").str.casefold()
        columns["route"] = routes.to_numpy()
        if (other := ~routes.isin(_ROUTES).to_numpy()).any():
            raise InputError(f"{table.label}, {table.rows(other)}: the route must be gasification or biogas.")
    for name, meaning in ("tonnes_per_year", "dry tonnes"), ("gj_per_tonne", "higher heating value"):
        with faults.collect():
            columns[name] = table.numbers(name, meaning)
    faults.raise_any()
    return pd.DataFrame(columns)
