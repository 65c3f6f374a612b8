"""The one way to write evenly spaced values: { min, max, step }."""

import math
from collections.abc import Mapping
from typing import Annotated, Any, ClassVar, Self

import numpy as np
from pydantic import BeforeValidator, Field, model_validator

from spatialh2.common.array_types import Floats
from spatialh2.config.settings import Part
from spatialh2.config.types import Number, as_list


class Range(Part):
    min: Number = 0
    """The first value."""
    max: Number
    """The last. It is included even if no whole number of steps leads there."""
    step: Annotated[Number, Field(gt=0)] | None = None
    """From one value to the next. By default, a tenth of the range."""

    _MOST: ClassVar[tuple[int, str]] = 100_000, "values"

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        most, things = self._MOST
        if self.max < self.min:
            raise ValueError(f"max ({self.max:g}) is below min ({self.min:g}). Change one of them.")
        if self.step and self.max - self.min > most * self.step:
            raise ValueError(f"a step of {self.step:g} makes over {most:,} {things}. Take a larger one.")
        return self

    def values(self) -> Floats:
        step = self.step or (self.max - self.min) / 10 or 1
        below = self.min + step * np.arange(math.ceil((self.max - self.min) / step - 1e-9))
        return np.unique([*(float(f"{value:.12g}") for value in below), self.max])


def as_values(value: Any) -> Any:
    """A number, a list, an array or a range, as a list."""
    if not isinstance(value, Mapping):
        return as_list(value.tolist() if hasattr(value, "tolist") else value)
    if "max" not in value or value.keys() - Range.model_fields.keys():
        raise ValueError("write a range as { min = 0, max = 0.05, step = 0.01 }, or give a list.")
    return Range.model_validate(value).values().tolist()


Spread = BeforeValidator(as_values)
