"""The figures of a summary, in headed groups. Any kind of result is read the same way."""

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import pandas as pd

from spatialh2.reports.storage.workbook.cells import Value, cell_value
from spatialh2.reports.storage.workbook.quantities import NO_UNIT, Glossary, Quantity
from spatialh2.reports.text.wording import capitalised, stage_name

# These have places of their own on the sheet. The time taken is left out, so that the same answer gives the same file.
_NOT_FIGURES = ("name", "answer", "currency", "run", "failed", "inputs", "notes", "credits", "solve_seconds")
_GAPS = ("gap", "gap_per_year", "gap_npv", "gap_share_of_profit")
_PROOF = ("status", "profit_bound_per_year", "npv_bound", "swarm_gap", *_GAPS)
_SPLIT = "_by_"  # as in `cost_per_kg_by_stage`
_GROUP_HEADINGS = {"entry": "The design that pays first", "base": "The base case", "cheapest": "The cheapest design"}


class Figure(NamedTuple):
    """One line of the summary sheet."""

    label: str
    value: Value
    quantity: Quantity


class Group(NamedTuple):
    """Figures under one heading."""

    heading: str
    figures: list[Figure]


def figure_groups(summary: Mapping[str, Any], tables: Mapping[str, pd.DataFrame], glossary: Glossary) -> list[Group]:
    """The key figures, the proof, and then each set of figures within the summary. A null figure is left out."""
    figures = _single_figures(summary, glossary)
    key_figures = [figure for figure in figures if figure.quantity.name not in _PROOF]
    proof = [figure for figure in figures if figure.quantity.name in _PROOF]
    groups = [
        Group("Key figures", key_figures),
        Group("Proof", proof or _widest_gaps(tables, glossary)),
        *_inner_groups(summary, glossary),
    ]
    return [group for group in groups if group.figures]


def _single_figures(record: Mapping[str, Any], glossary: Glossary, unit: str = NO_UNIT) -> list[Figure]:
    """`unit` is that of the whole record, if it holds the statistics of one measure."""
    figures = []
    for name, value in record.items():
        if name in _NOT_FIGURES or _is_nested(value):
            continue
        quantity = glossary.figure(name)
        if unit != NO_UNIT and name != "count":
            quantity = quantity._replace(unit=unit)
        cell = cell_value(value)
        if cell not in (None, ""):
            figures.append(Figure(quantity.words, cell, quantity))
    return figures


def _is_nested(value: Any) -> bool:
    """A list of records is a table, and has a sheet."""
    return isinstance(value, Mapping) or (isinstance(value, list) and any(isinstance(row, Mapping) for row in value))


def _inner_groups(record: Mapping[str, Any], glossary: Glossary, within: str = "") -> Iterator[Group]:
    for name, inner in record.items():
        if name in _NOT_FIGURES or not isinstance(inner, Mapping):
            continue
        total, _, kind_of_part = name.partition(_SPLIT)
        quantity = glossary.figure(total)
        if kind_of_part:
            parts = [
                Figure(capitalised(stage_name(str(key))), cell_value(part), quantity) for key, part in inner.items()
            ]
            yield Group(f"{within}{quantity.words}, by {stage_name(kind_of_part)}", parts)
        else:
            heading = within + _GROUP_HEADINGS.get(name, quantity.words)
            yield Group(heading, _single_figures(inner, glossary, quantity.unit))
            yield from _inner_groups(inner, glossary, f"{heading}: ")


def _widest_gaps(tables: Mapping[str, pd.DataFrame], glossary: Glossary) -> list[Figure]:
    """A study of many cases has a proof for each, and its summary has none of its own."""
    figures = []
    for table_name, table in tables.items():
        for name in _GAPS:
            if name in table and table[name].notna().any():
                quantity = glossary.column(table_name, name, is_numeric=True)
                label = f"{quantity.words}: the widest in {table_name}"
                figures.append(Figure(label, cell_value(table[name].max()), quantity))
    return figures
