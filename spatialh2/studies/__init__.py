"""Many solves at once: supply curves, grids, sensitivity and uncertainty."""
