"""The inputs of the heat and power model, read and checked."""
