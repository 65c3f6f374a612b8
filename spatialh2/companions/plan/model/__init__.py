"""The calculations of the national plan."""
