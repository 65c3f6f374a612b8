"""The inputs of the national plan, read and checked."""
