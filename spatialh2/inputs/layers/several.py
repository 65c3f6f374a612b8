"""The tables of several files, as one."""

from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from spatialh2.inputs.record import Record
from spatialh2.inputs.tables.cells import normalised_name
from spatialh2.inputs.tables.table import Table


def stacked(tables: Sequence[Table], record: Record) -> Table:
    """Put tables one below another. Their rows are numbered on from file to file, and messages name the file."""
    spellings: dict[str, str] = {}
    frames = []
    last_rows = [int(np.max(table.frame.index.to_numpy(), initial=0)) for table in tables]
    rows_before = np.cumsum([0, *last_rows[:-1]]).tolist()
    for table, offset in zip(tables, rows_before, strict=True):
        # Columns that differ only in their letter case are one.
        names = pd.Index([spellings.setdefault(normalised_name(name), name) for name in table.frame.columns])
        frame = table.frame.set_axis(names, axis=1).set_axis(table.frame.index + offset)
        frames.append(frame.loc[:, ~names.duplicated()])

    def name_row(row: int) -> str:
        file = bisect_right(rows_before, row - 1) - 1
        return f"{tables[file].name_row(row - rows_before[file])} of {tables[file].label}"

    return replace(tables[0], frame=pd.concat(frames), record=record, name_row=name_row)
