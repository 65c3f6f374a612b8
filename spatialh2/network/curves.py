"""Concave yearly costs: sums of `a * flow**b` above zero flow, and nothing at zero."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Annotated, Self

import numpy as np
from pydantic import AfterValidator, Field

from spatialh2.common.array_types import Bools, Floats, Ints
from spatialh2.common.limits import MOST_CURVE_TERMS
from spatialh2.config.types import Number


def _concave(term: tuple[float, float]) -> tuple[float, float]:
    factor, exponent = term
    if not 0 <= exponent <= 1:
        raise ValueError(f"the exponent {exponent} is not concave. Keep it from 0 to 1.")
    if factor < 0 and exponent != 1:
        raise ValueError(f"the factor {factor} is not concave. Only a term with exponent 1 may be negative.")
    return term


Curve = Annotated[
    tuple[Annotated[tuple[Number, Number], AfterValidator(_concave)], ...], Field(max_length=MOST_CURVE_TERMS)
]


@dataclass(frozen=True, eq=False)
class CurveTable:
    """Many curves, a row each, padded with terms that cost nothing."""

    factors: Floats
    exponents: Floats

    @classmethod
    def of(cls, curves: Sequence[Curve]) -> Self:
        width = max(1, *map(len, curves))
        terms = np.array([[*curve, *[(0.0, 1.0)] * (width - len(curve))] for curve in curves])
        return cls(terms[..., 0], terms[..., 1])

    @classmethod
    def joined(cls, tables: Sequence["CurveTable"]) -> Self:
        width = max(table.factors.shape[1] for table in tables)

        def stacked(parts: list[Floats], padding: float) -> Floats:
            return np.vstack(
                [np.pad(part, ((0, 0), (0, width - part.shape[1])), constant_values=padding) for part in parts]
            )

        return cls(stacked([table.factors for table in tables], 0), stacked([table.exponents for table in tables], 1))

    def times(self, factor: Floats | float) -> "CurveTable":
        """One factor for all, or one for each curve."""
        return CurveTable(self.factors * np.reshape(factor, (-1, 1)), self.exponents)

    def __getitem__(self, rows: Ints) -> "CurveTable":
        return CurveTable(self.factors[rows], self.exponents[rows])

    def cost(self, flows: Floats) -> Floats:
        """The cost of each curve at its own flow."""
        flows = np.maximum(flows, 0)
        return np.where(flows > 0, (self.factors * flows[:, None] ** self.exponents).sum(axis=1), 0.0)

    def slope(self, flows: Floats) -> Floats:
        """The marginal cost of each curve at its own flow, which must be above zero."""
        slopes: Floats = (self.factors * self.exponents * flows[:, None] ** (self.exponents - 1)).sum(axis=1)
        return slopes

    @property
    def bent(self) -> Bools:
        return np.asarray(((self.factors > 0) & (self.exponents < 1)).any(axis=1))

    @property
    def has_fixed_charge(self) -> Bools:
        return np.asarray(((self.factors > 0) & (self.exponents == 0)).any(axis=1))
