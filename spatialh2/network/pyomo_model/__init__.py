"""The problem as a Pyomo model that users can extend, and the ways to solve it."""
