"""The one way to write evenly spaced values in a settings file: { min, max, step }."""

import math
from collections.abc import Mapping
from typing import Annotated, Any, ClassVar, Self

import numpy as np
from pydantic import BeforeValidator, Field, model_validator

from spatialh2.common.array_types import Floats
from spatialh2.common.rounding import without_float_noise
from spatialh2.config.settings import Part
from spatialh2.config.types import Number, as_list

_DEFAULT_STEP_COUNT = 10
# In steps. A value that falls this close under `max` is `max` with a rounding error, and is not listed twice.
_STEP_TOLERANCE = 1e-9


class Range(Part):
    """Evenly spaced values, from `min` to `max`."""

    min: Number = 0
    """The first value."""
    max: Number
    """The last. It is included even if no whole number of steps leads there."""
    step: Annotated[Number, Field(gt=0)] | None = None
    """From one value to the next. By default, a tenth of the range."""

    # The most steps allowed, so that a slip cannot fill the memory, and what the error calls the values.
    # A subclass may set its own.
    _MOST_STEPS: ClassVar[int] = 100_000
    _PLURAL_NOUN: ClassVar[str] = "values"

    @model_validator(mode="after")
    def _check_order_and_length(self) -> Self:
        if self.max < self.min:
            raise ValueError(f"max ({self.max:g}) is below min ({self.min:g}). Change one of them.")
        if self.step is not None and self.max - self.min > self._MOST_STEPS * self.step:
            too_many = f"{self._MOST_STEPS:,} {self._PLURAL_NOUN}"
            raise ValueError(f"a step of {self.step:g} makes over {too_many}. Take a larger one.")
        return self

    def values(self) -> Floats:
        """List the values in rising order, with both ends."""
        span = self.max - self.min
        step = span / _DEFAULT_STEP_COUNT if self.step is None else self.step
        if step == 0:
            step = 1  # The range is one value, so any step will do.
        step_count = math.ceil(span / step - _STEP_TOLERANCE)
        below_max = self.min + step * np.arange(step_count)
        rounded = [without_float_noise(value) for value in below_max]
        return np.unique([*rounded, self.max])


def as_value_list(value: Any) -> Any:
    """Turn a number, a list, an array or a range into a list. The values are left for the key's type to check."""
    if isinstance(value, Mapping):
        unknown_keys = value.keys() - Range.model_fields.keys()
        if "max" not in value or unknown_keys:
            raise ValueError("write a range as { min = 0, max = 0.05, step = 0.01 }, or give a list.")
        return Range.model_validate(value).values().tolist()
    if hasattr(value, "tolist"):  # from numpy or pandas
        return as_list(value.tolist())
    return as_list(value)


# Annotates a key that holds several values, so that it takes every form that `as_value_list` does.
AcceptsRange = BeforeValidator(as_value_list)
