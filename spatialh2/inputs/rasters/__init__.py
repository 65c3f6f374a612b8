"""Rasters of classes, amounts or people, read in windows and summed into blocks of cells.

reading
    `read_raster`, the way in.
sampling
    A quick look at what a raster holds.
cells
    Which cells count, and for how much.
blocks
    The sums over blocks of cells, which grow coarser as need be.
opening
    Opens a raster with no request, no write, and no look into an unrelated file.
"""
