"""The calculations of the off-grid model."""
