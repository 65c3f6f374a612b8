"""The inputs of the off-grid model, read and checked."""
