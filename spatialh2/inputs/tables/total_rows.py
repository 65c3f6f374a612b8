"""Rows that add up other rows, and must not be counted as places."""

import re

import numpy as np

from spatialh2.common.array_types import Bools
from spatialh2.common.errors import InputError
from spatialh2.inputs.tables.table import Table, normalised_name

# The word for a total or a sum, in lower case, in the languages of many statistical offices.
_TOTAL = (
    "totals?|totale?n?|totaal|totalt|sum|summe|summa|suma|somme|gesamt|gesamtsumme|"
    "insgesamt|razem|итого|всего|合計|合计|总计"
)
_QUALIFIER_BEFORE = "(?:grand|sub|state|county|overall)[ -]?"  # as in "grand total" and "sub-total"
_QUALIFIER_AFTER = " général| general| geral"  # as in "total général"
# A cell that says "total" and nothing else, such as "Grand total:".
_TOTAL_LABEL = re.compile(rf"(?:{_QUALIFIER_BEFORE})?(?:{_TOTAL})(?:{_QUALIFIER_AFTER})?:?")
# The word anywhere in a cell, such as "Total for the valley". It may be part of a real name.
_TOTAL_MENTION = re.compile(rf"\b(?:sub)?(?:{_TOTAL})\b")

# A label in over this share of the rows is a category, as in "sex: total". Less would miss frequent subtotals.
_MOST_LABELLED_SHARE = 0.5
# How nearly a row must equal the sum of the others. More would find rounded totals, and mistake more places for them.
_SUM_TOLERANCE = 1e-9
# In a very short table, one amount may equal the sum of the others by chance. Higher values miss more real totals.
_LEAST_AMOUNTS_FOR_A_SUM = 3
_LEAST_ROWS_TO_SUSPECT = 4


def without_totals(table: Table, amount_column: str | None, placed: Bools) -> Table:
    """Leave out the rows that are totals of others, with a note.

    A row is a total if a cell labels it so, or if it shows two of three signs: it mentions a total, its amount is the
    sum of the others, and it has no position.

    Parameters
    ----------
    amount_column
        The column that a total would add up, if there is one.
    placed
        Which rows have a position, as a real place must.

    Raises
    ------
    InputError
        If the first or last row is the sum of the others, but shows no other sign.
    """
    is_labelled, mentions_total = _find_total_words(table)
    is_sum = _equals_sum_of_others(table, amount_column, is_labelled)
    is_total = is_labelled | (mentions_total & is_sum) | (mentions_total & ~placed) | (is_sum & ~placed)

    n_rows = len(table.frame)
    is_first_or_last = np.isin(np.arange(n_rows), [0, n_rows - 1])
    is_suspect = is_sum & is_first_or_last & ~is_total
    if n_rows >= _LEAST_ROWS_TO_SUSPECT and is_suspect.any():
        raise InputError(
            f"{table.label}, {table.rows(is_suspect)}: its {amount_column} is the sum of all the others, so it looks "
            "like a total. Remove it; or if it is a real place, move it to the middle of the table."
        )
    return table.without(is_total, "a total of other rows")


def _find_total_words(table: Table) -> tuple[Bools, Bools]:
    """Which rows have a cell that labels them as a total, and which have one that mentions a total."""
    text_columns = table.frame.drop(columns="geometry", errors="ignore").select_dtypes(exclude="number")
    is_labelled = np.zeros(len(text_columns), bool)
    mentions_total = np.zeros(len(text_columns), bool)
    for _, column in text_columns.items():
        distinct_cells = column.astype(str).unique()
        words = {
            cell: normalised_name(cell) for cell in distinct_cells if isinstance(cell, str) and not cell[:1].isdigit()
        }
        labels = [cell for cell, word in words.items() if _TOTAL_LABEL.fullmatch(word)]
        has_label = column.isin(labels).to_numpy()
        if has_label.mean() <= _MOST_LABELLED_SHARE:
            mentions = [cell for cell, word in words.items() if _TOTAL_MENTION.search(word)]
            is_labelled |= has_label
            mentions_total |= column.isin(mentions).to_numpy()
    return is_labelled, mentions_total


def _equals_sum_of_others(table: Table, amount_column: str | None, is_labelled: Bools) -> Bools:
    """Which rows have the sum of all the other amounts, leaving aside the rows that are labelled as totals."""
    no_row = np.zeros(len(is_labelled), bool)
    if amount_column is None or table.find(amount_column) is None:
        return no_row
    amounts = np.nan_to_num(table.values(amount_column, key=""))
    amounts = np.where(is_labelled, 0, amounts)
    if np.count_nonzero(amounts) < _LEAST_AMOUNTS_FOR_A_SUM:
        return no_row
    is_half_of_all = np.isclose(2 * amounts, amounts.sum(), rtol=_SUM_TOLERANCE, atol=0)
    return (amounts > 0) & is_half_of_all
