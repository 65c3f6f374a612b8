"""The settings of the heat and power model."""
