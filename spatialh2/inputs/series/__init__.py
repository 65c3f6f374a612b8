"""Tables of measurements over time.

reading
    `read_series`, the way in, with its settings. It puts the rows in order, and finds the step and the gaps.
header_rows
    Rows of units or heights below the column names.
time_columns
    Which columns hold the times, and their cells as one text for each row.
timestamps
    Those texts as dates and times.
dates, clocks
    The two halves of a timestamp: the date, and the time of day with its offset from UTC.
time_zones
    Time zones and daylight saving.

The companions read their files through this package, so it must load no GIS library.
"""
