"""`spatialh2.columns` names every column of every frame, and no other.

The stored lists stand for the frames here. test_promises.py holds those lists to real results.
"""

import json
import re

import numpy as np
import pandas as pd
import pytest
from locations import STORED

import spatialh2
from spatialh2.reports.text.column_docs import documented_frames

FRAMES = documented_frames()
COMPANIONS = ("plan", "wind", "chp", "offgrid")
# The first ending that fits a column's name says how its unit must end.
UNIT_BY_ENDING = {
    "_kg_per_day": "kg/day",
    "_kt_per_year": "kt/yr",
    "_per_year": "/yr",
    "_per_kg": "/kg",
    "_per_kwh": "/kWh",
    "_per_tonne": ("t", "t CO2e"),
    "_m_per_s": "m/s",
    "_km": "km",
    "_mm": "mm",
    "_km2": "km2",
    "_kw": "kW",
    "_kwh": "kWh",
    "_kg": "kg",
    "_percent": "%",
    "_years": "yr",
}
WIND_SITE = {"name": "Ridge", "lon": -98.9, "lat": 40.05, "cost_per_kg": 1, "max_kg_per_day": 9000}


def heading_of(kind, frame):
    """`kind` is a key of contents.json, such as "plan with its studies"."""
    command = kind.split()[0]
    if frame != "assumptions":
        return f"{command}: {frame}"
    if command in COMPANIONS or kind == "check of a companion":
        return "shared: companion assumptions"
    return "shared: assumptions"


def stored_frames():
    for key, columns in json.loads((STORED / "contents.json").read_text()).items():
        kind, _, name = key.partition(": ")
        if name.endswith(".csv"):
            yield heading_of(kind, name.removesuffix(".csv")), columns
    for key, columns in json.loads((STORED / "settings.json").read_text()).items():
        name = key.removeprefix("Case.geography.")
        if name in ("fields", "supply_points", "sites", "centres", "pipes"):
            yield f"geography: {name}", columns


def frames_with_optional_columns(towns):
    """What only some settings give."""
    carbon_steps = spatialh2.sweep(towns, {"wind": WIND_SITE}, prices=[0], over="carbon").steps
    yield "sweep: steps", list(carbon_steps)
    speeds = pd.DataFrame({"speed": np.linspace(2, 14, 48)}, pd.date_range("2021", periods=48, freq="h"))
    turbine = {"curve": [[3, 0], [11, 100], [25, 100]]}
    results = {
        "chp": spatialh2.chp("town-heat", {"sweep_prices_per_kwh": 0}),
        "buildout": spatialh2.buildout(towns, {"wind": WIND_SITE, "periods": [{}]}),
        "wind": spatialh2.wind({"wind": {"file": speeds}, "turbine": turbine}),
        "offgrid": spatialh2.offgrid("household"),
    }
    for command, result in results.items():
        for name, table in result.tables().items():
            yield heading_of(command, name), list(table)


def entries_of(heading):
    """Each documented column of a frame, with the heading that it stands under."""
    entries = [(heading, column.name) for column in FRAMES[heading].columns]
    for other in FRAMES[heading].includes:
        entries += entries_of(other)
    return entries


def describes(name, column):
    """A varied setting's column is a dotted key. Any other part that varies is a plain word."""
    pattern = r"\w+(\[\d+\])?(\.\w+)+" if name == "<key>" else re.sub(r"<\w+>", r"\\w+", name)
    return re.fullmatch(pattern, column)


def test_the_documented_columns_are_those_of_the_frames(towns):
    matched = set()
    columns_by_heading = {}
    for heading, columns in [*stored_frames(), *frames_with_optional_columns(towns)]:
        columns_by_heading.setdefault(heading, set()).update(columns)
        entries = entries_of(heading)
        for column in columns:
            by_name = [entry for entry in entries if entry[1] == column]
            found = by_name or [entry for entry in entries if describes(entry[1], column)]
            assert found, f"{heading}: add {column} to spatialh2/columns.py"
            matched.update(found)

    documented = {entry for heading in FRAMES for entry in entries_of(heading)}
    assert documented - matched == set()
    for heading, columns in columns_by_heading.items():
        included = {name for _, name in entries_of(heading) if "<" not in name}
        assert included <= columns, heading


@pytest.mark.parametrize("heading", FRAMES)
def test_a_unit_agrees_with_the_name_of_its_column(heading):
    for column in FRAMES[heading].columns:
        endings = [ending for ending in UNIT_BY_ENDING if f"_{column.name}".endswith(ending)]
        if endings:
            assert column.unit.endswith(UNIT_BY_ENDING[endings[0]]), column.name
