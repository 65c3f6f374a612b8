"""The quick way through the middle of a long text table, for rows that need none of the care of `rows`."""

import pandas as pd
import pyarrow as pa
import pyarrow.csv

from spatialh2.inputs.tables.cells import TEXT


def regular_rows(text: str, separator: str, header: list[str], *, has_quotes: bool) -> pd.DataFrame | None:
    """Split text in which each line is a row of data, with a cell for each name in the header.

    Returns
    -------
    pandas.DataFrame or None
        The cells, with rows and columns numbered from 0. None if any line is not so plain.
    """
    has_formula_or_spaced_quote = '="' in text or f'{separator} "' in text or '\n "' in text or '  "' in text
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

    frame = pd.DataFrame({place: pd.array(column, dtype=TEXT) for place, column in enumerate(cells.columns)})
    frame = frame.apply(lambda column: column.str.strip())
    is_empty = (frame == "").all(axis=1)
    is_header = (frame == header).all(axis=1)
    may_be_comment = frame[0].str.startswith("#")
    return None if (is_empty | is_header | may_be_comment).any() else frame
