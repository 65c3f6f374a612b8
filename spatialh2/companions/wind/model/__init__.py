"""The calculations of the wind model."""
