"""Names for Pyomo's objects, which have no types of their own."""

from typing import Any

Model = Any  # a ConcreteModel
Expression = Any  # a sum of variables, or a relation between two such sums
Bounds = tuple[float, float | None]  # lower and upper, with None for no bound
