"""CSV and Excel tables, and their columns as checked numbers or text.

files
    `read_table`, the way in.
packed
    The bytes of a text table that is compressed or zipped.
delimited, regular_rows, workbooks
    The rows of a text file; a quick way through a long one; and the rows of a sheet.
rows
    Which of those rows is the header, and which are data.
table, columns
    `Table`, which accounts for the rows that it leaves out, gives columns by name, and words faults with row numbers.
cells, numerals, decimal_marks
    Text, flags and withheld values; numbers as people write them; and which mark a column uses.
total_rows
    Rows that add up the others.

The companions read their files through this package, so it must load no GIS library.
"""
