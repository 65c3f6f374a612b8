"""The calculations of the heat and power model."""
