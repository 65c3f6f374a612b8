"""The inputs of the wind model, read and checked."""
