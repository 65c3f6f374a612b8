"""Rows that add up other rows, and must not be counted as places."""

import re

import numpy as np

from spatialh2.common.array_types import Bools
from spatialh2.common.errors import InputError
from spatialh2.inputs.tables.table import Table, plain

_WORDS = "totals?|totale?n?|totaal|totalt|sum|summe|summa|suma|somme|gesamt|gesamtsumme|"
_WORDS += "insgesamt|razem|итого|всего|合計|合计|总计"
_LABEL = re.compile(rf"(?:(?:grand|sub|state|county|overall)[ -]?)?(?:{_WORDS})(?: général| general| geral)?:?")
_MENTION = re.compile(rf"\b(?:sub)?(?:{_WORDS})\b")


def without_totals(table: Table, amount_column: str | None, placed: Bools) -> Table:
    """`placed` marks the rows that have a position, as a real place must."""
    cells = table.frame.drop(columns="geometry", errors="ignore").select_dtypes(exclude="number")
    labelled, mentioned = np.zeros((2, len(cells)), bool)
    for _, column in cells.items():
        words = {
            cell: plain(cell)
            for cell in column.astype(str).unique()
            if isinstance(cell, str) and not cell[:1].isdigit()
        }
        exact = column.isin([cell for cell, word in words.items() if _LABEL.fullmatch(word)]).to_numpy()
        if exact.mean() <= 0.5:  # a word that most rows have is a category, such as "sex: total"
            labelled |= exact
            mentioned |= column.isin([cell for cell, word in words.items() if _MENTION.search(word)]).to_numpy()
    adds_up = _adds_up(table, amount_column, labelled)
    totals = labelled | (mentioned & (adds_up | ~placed)) | (adds_up & ~placed)
    at_an_end = np.isin(np.arange(len(cells)), [0, len(cells) - 1])
    if len(cells) > 3 and (doubtful := adds_up & at_an_end & ~totals).any():
        raise InputError(
            f"{table.label}, {table.rows(doubtful)}: its {amount_column} is the sum of all the others, so it looks "
            "like a total. Remove it; or if it is a real place, move it to the middle of the table."
        )
    return table.without(totals, "a total of other rows")


def _adds_up(table: Table, column: str | None, labelled: Bools) -> Bools:
    if column is None or table.find(column) is None:
        return np.zeros(len(labelled), bool)
    values = np.where(labelled, 0, np.nan_to_num(table.values(column, "")))
    return (values > 0) & np.isclose(2 * values, values.sum(), rtol=1e-9, atol=0) & (np.count_nonzero(values) > 2)
