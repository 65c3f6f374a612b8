"""Rows that add up other rows, and must not be counted as places."""

import re
from collections.abc import Iterator

import numpy as np
import pandas as pd

from spatialh2.common.array_types import Bools, Floats, Ints
from spatialh2.common.errors import InputError
from spatialh2.inputs.tables.cells import as_texts, normalised_name, written_cells
from spatialh2.inputs.tables.table import Table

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

# How nearly a row with no label must equal the sum of the others. More would mistake more places for totals.
_SUM_TOLERANCE = 1e-9
# The same for a row that says "total", whose parts may have been rounded one by one.
_ROUNDED_SUM_TOLERANCE = 2e-3
# A labelled row that does not add up is kept, with a note if it has this share of all the others. They may be its
# parts, less a withheld one. A lower share would also question places such as the Somme.
_LEAST_SHARE_TO_QUESTION = 0.8
# In a very short table, one amount may equal the sum of the others by chance. Higher values miss more real totals.
_LEAST_AMOUNTS_FOR_A_SUM = 3
_LEAST_ROWS_TO_SUSPECT = 4


def without_totals(table: Table, amount_column: str | None, placed: Bools) -> Table:
    """Leave out the rows that are totals of others, with a note.

    A row with a position is a total only if it mentions one and adds up. A row without a position is one if it does
    either.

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
    amounts = _amounts(table, amount_column)
    is_sum = _equals_sum_of_others(np.where(mentions_total, 0, amounts))
    adds_up = _adds_up(table, amount_column, mentions_total)
    is_total = adds_up | (mentions_total & ~placed) | (is_sum & ~placed)

    n_rows = len(table.frame)
    is_suspect = is_sum & placed
    is_suspect[1:-1] = False
    if n_rows >= _LEAST_ROWS_TO_SUSPECT and is_suspect.any():
        raise InputError(
            f"{table.label}, {table.rows(is_suspect)}: its {amount_column} is the sum of all the others, so it looks "
            "like a total. Remove it; or if it is a real place, move it to the middle of the table."
        )
    others = amounts[~mentions_total].sum()
    is_doubtful = is_labelled & ~is_total & (amounts >= _LEAST_SHARE_TO_QUESTION * others) & (others > 0)
    if is_doubtful.any():
        table.record.note(f"kept {table.rows(is_doubtful)}: it reads like a total, but other rows do not add up to it.")
    return table.without(is_total, "a total of other rows", is_repeat=True)


def _find_total_words(table: Table) -> tuple[Bools, Bools]:
    """Which rows have a cell that labels them as a total, and which have one that mentions a total."""
    is_labelled = np.zeros(len(table.frame), bool)
    mentions_total = np.zeros(len(table.frame), bool)
    for _, column in _attribute_columns(table):
        texts = written_cells(column)
        # Few cells pass this quick test, and only those get the slow one.
        suspects = texts[texts.str.contains(_TOTAL, case=False).to_numpy(bool)].unique()
        words = {cell: normalised_name(cell) for cell in suspects if not cell[:1].isdigit()}
        labels = [cell for cell, word in words.items() if _TOTAL_LABEL.fullmatch(word)]
        mentions = [cell for cell, word in words.items() if _TOTAL_MENTION.search(word)]
        has_mention = texts.isin(mentions).to_numpy(bool)
        if not has_mention.all():  # or it is a category, such as the domain "TOTAL" in a census
            is_labelled |= texts.isin(labels).to_numpy(bool)
            mentions_total |= has_mention
    return is_labelled, mentions_total


def _attribute_columns(table: Table) -> list[tuple[str, pd.Series]]:
    return [(name, column) for name, column in table.frame.items() if name != "geometry"]


def totals_among(table: Table, amount_column: str | None, is_suspect: Bools) -> Bools:
    """Say which of some rows that are no places either mention a total or add up."""
    _, mentions_total = _find_total_words(table)
    return is_suspect & (mentions_total | _adds_up(table, amount_column, is_suspect))


def _amounts(table: Table, amount_column: str | None) -> Floats:
    if amount_column is None or not table.find(amount_column):
        return np.zeros(len(table.frame))
    return np.nan_to_num(table.values(amount_column, key="")).clip(min=0)


def _adds_up(table: Table, amount_column: str | None, is_suspect: Bools) -> Bools:
    """Which of the suspects have the sum of some evident set of the other rows."""
    if amount_column is None or not is_suspect.any():
        return np.zeros(len(is_suspect), bool)
    amounts = _amounts(table, amount_column)
    parts = np.where(is_suspect, 0, amounts)

    def has_sum_of(group: Ints, least_parts: int) -> Bools:
        is_equal = np.isclose(amounts, np.bincount(group, parts)[group], rtol=_ROUNDED_SUM_TOLERANCE, atol=0)
        return is_suspect & is_equal & (np.bincount(group, parts > 0)[group] >= least_parts)

    is_grand_total = has_sum_of(np.zeros(len(amounts), np.intp), least_parts=2)
    is_total = is_grand_total.copy()
    n_other_suspects = (is_suspect & ~is_grand_total & (amounts > 0)).sum()
    for group in _groupings(table, amount_column, is_suspect):
        # Subtotals follow a pattern. Among many places, one alone may well match a few rows by chance.
        is_subtotal = has_sum_of(group, least_parts=1)
        if has_sum_of(group, least_parts=2).any() and 2 * is_subtotal.sum() >= n_other_suspects:
            is_total |= is_subtotal
    return is_total


def _groupings(table: Table, amount_column: str, is_suspect: Bools) -> Iterator[Ints]:
    """Ways to put each subtotal in one group with its parts. Each gives a group's number for each row."""
    suspects_so_far = is_suspect.cumsum()
    yield suspects_so_far  # a subtotal, and the rows below it
    yield suspects_so_far - is_suspect  # the rows above a subtotal, and itself
    for name, column in _attribute_columns(table):  # rows of one state, say, or at one longitude
        if name != table.find(amount_column):
            yield pd.factorize(as_texts(column))[0]


def _equals_sum_of_others(amounts: Floats) -> Bools:
    """Which rows have the sum of all the other amounts."""
    if np.count_nonzero(amounts) < _LEAST_AMOUNTS_FOR_A_SUM:
        return np.zeros(len(amounts), bool)
    is_half_of_all = np.isclose(2 * amounts, amounts.sum(), rtol=_SUM_TOLERANCE, atol=0)
    return (amounts > 0) & is_half_of_all
