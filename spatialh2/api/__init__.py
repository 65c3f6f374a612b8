"""The public functions that take a scenario, a problem or a Pyomo model to a result."""
