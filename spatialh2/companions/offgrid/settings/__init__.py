"""The settings of the off-grid model."""
