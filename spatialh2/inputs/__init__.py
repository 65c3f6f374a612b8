"""Files in, clean frames out. All tolerance for messy files lives here, and every repair goes on a `Record`.

Imports run one way, from the top of this list to the bottom. Names on one line do not import each other.

reading
    `read_inputs`, which reads everything that a scenario names.
places, agreement
    Fields, population units and candidate sites; and the check that all layers lie in one region.
rasters, roads
    Rasters; and road networks.
layers, series
    Vector layers; and tables of measurements over time.
tables
    CSV and Excel tables.
archives, record
    Zip files; and the record of what was read from a source.
tally
    The check that what was read is either used or named as left out.
"""
