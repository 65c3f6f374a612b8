"""The settings of the national plan."""
