"""Rows below the column names that still belong to the header, such as those of units or heights."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from spatialh2.common.errors import listed
from spatialh2.inputs.series.dates import starts_with_date
from spatialh2.inputs.series.time_columns import cell_text, is_bare_number
from spatialh2.inputs.tables.table import Table

# More allows for taller headers, but could take the faulty first rows of a series for one.
_MOST_SUB_HEADER_ROWS = 3
_DIGIT = re.compile(r"\d")


def split_off_sub_headers(table: Table) -> tuple[Table, dict[str, str]]:
    """Take any rows of units or heights off the top of a table, with a note.

    Returns
    -------
    table
        The other rows. Columns that shared a name now have their sub-header after it, to tell them apart.
    sub_headers
        What those rows say of each column, by its new name. Empty if there are no such rows.
    """
    top = table.frame.head(_MOST_SUB_HEADER_ROWS + 1).map(cell_text)
    n_rows = _count_sub_header_rows(top)
    if n_rows == 0:
        return table, {}

    old_names = [str(name) for name in table.frame.columns]
    new_names = []
    sub_headers = {}
    for position, name in enumerate(old_names):
        sub_header = " ".join(cell for cell in top.iloc[:n_rows, position] if cell)
        is_shared = old_names.count(name) > 1
        new_name = f"{name} {sub_header}".strip() if is_shared else name
        new_names.append(new_name)
        sub_headers[new_name] = sub_header

    is_sub_header = np.arange(len(table.frame)) < n_rows
    note = f"took {table.rows(is_sub_header)} for part of the header"
    renamed = [repr(new) for new, old in zip(new_names, old_names, strict=True) if new != old]
    if renamed:
        note += f", which gives the columns {listed(renamed)}"
    table.record.note(f"{note}.")

    frame = table.frame.iloc[n_rows:].set_axis(new_names, axis=1)
    return replace(table, frame=frame), sub_headers


def _count_sub_header_rows(top: pd.DataFrame) -> int:
    """Count the rows above the first that holds a date, or else above the first that starts with a digit."""
    rows = top.to_numpy()
    is_data = [any(starts_with_date(cell) for cell in row) for row in rows]
    if not any(is_data):
        is_data = [bool(_DIGIT.match(row[0])) for row in rows]
    if not any(is_data):
        return 0

    n_rows = is_data.index(True)
    # Rows of nothing but numbers are readings that lack their time.
    are_readings = all(is_bare_number(cell) for cell in rows[:n_rows].flat if cell)
    return 0 if are_readings else n_rows
