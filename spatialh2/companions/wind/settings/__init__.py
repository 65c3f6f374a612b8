"""The settings of the wind model."""
