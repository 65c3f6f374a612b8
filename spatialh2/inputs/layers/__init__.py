"""Vector layers, and tables with coordinates, read without side effects.

From a source to a clean layer:

reading
    `read_layer`, the way in.
sources
    Opens a source of any kind as a table.
osm, dbase, completeness
    OpenStreetMap's areas and points; a shapefile's code page; and signs that a file holds less than it should.
positions
    The shapes that a plain table states.
joining, codes
    The shapes that a table's codes stand for.
several
    The tables of several files, as one.
cleaning
    Empty and invalid shapes.
repeats, parts, nesting, overlaps
    Rows that would count an amount twice; split features; regions within regions; and polygons that share land.
crs
    Coordinate systems, and the change to longitude and latitude.

The guards, by which reading makes no request, writes nothing, and opens no unrelated file:

gdal
    The one way to GDAL, which applies all of those below.
formats
    Which formats may be opened.
references
    The schemas and links that a file of an allowed format may still refer to.
crs_files
    Coordinate systems that name a file.
sqlite_logs
    GeoPackages that keep a write-ahead log.
offline
    The settings that keep GDAL and PROJ off the network.
"""
