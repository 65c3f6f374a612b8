"""CSV and Excel tables, and their columns as checked numbers or text.

files
    `read_table`, the way in.
delimited, workbooks
    The rows of a text file, and of a sheet.
rows
    Which of those rows is the header, and which are data.
table
    `Table`, which gives columns by name and words every fault with its row number.
numerals
    Decimal marks and thousands separators.
total_rows
    Rows that add up the others.

The companions read their files through this package, so it must load no GIS library.
"""
