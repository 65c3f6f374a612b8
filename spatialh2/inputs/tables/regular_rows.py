"""The quick way through the middle of a long text table, for rows that need none of the care of `rows`."""

import re

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from spatialh2.inputs.tables.cells import TEXT


def regular_rows(text: str, separator: str, header: list[str], *, has_quotes: bool) -> pd.DataFrame | None:
    """Split text in which each line is a row of data, with a cell for each name in the header.

    Returns
    -------
    pandas.DataFrame or None
        The cells, with rows and columns numbered from 0. None if any line is not so plain.
    """
    has_formula_or_spaced_quote = '"' in text and re.search(
        f'(?:=|(?:^|{re.escape(separator)}) +)"', text, re.MULTILINE
    )
    if has_formula_or_spaced_quote or not separator.isascii():
        return None
    names = [str(position) for position in range(len(header))]
    content = text.encode()
    try:
        cells = pyarrow.csv.read_csv(
            pa.py_buffer(content),
            read_options=pyarrow.csv.ReadOptions(column_names=names, use_threads=False, block_size=len(content) + 1),
            parse_options=pyarrow.csv.ParseOptions(delimiter=separator, quote_char='"' if has_quotes else False),
            convert_options=pyarrow.csv.ConvertOptions(column_types=dict.fromkeys(names, pa.large_string())),
        )
    except pa.ArrowInvalid:
        return None
    if cells.num_rows != text.count("\n"):
        return None

    columns = [pc.utf8_trim_whitespace(column) for column in cells.columns]
    # Only a row that starts so can be empty, a repeat of the header, or a comment.
    is_suspect = pc.or_(
        pc.is_in(columns[0], pa.array(["", header[0]], pa.large_string())), pc.starts_with(columns[0], "#")
    )
    for row in zip(*(column.filter(is_suspect).to_pylist() for column in columns), strict=True):
        if not any(row[1:]) or list(row) == header:
            return None
    return pd.DataFrame({place: pd.array(column, dtype=TEXT) for place, column in enumerate(columns)})
