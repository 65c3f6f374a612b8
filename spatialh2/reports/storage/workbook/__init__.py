"""The workbook of a result: a summary sheet, a sheet for each table, and one that explains the columns.

Each line below imports only from the lines under it.

- `book` puts the sheets together and writes the file.
- `summary_sheet` and `table_sheet` lay out one sheet each.
- `figures` picks the key figures from a summary. `cells` writes one value, and keeps text as text.
- `number_formats` says how a number is shown.
- `quantities` finds the heading and unit of a column or a figure.
- `in_use` refuses to replace a workbook that is open. It loads no library.
"""
