"""Vector layers, read through GDAL without side effects."""
