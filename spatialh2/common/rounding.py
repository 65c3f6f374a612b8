"""Rounding away the noise of floating-point arithmetic, in values that users will read or look up."""

# Few enough to turn 0.30000000000000004 into 0.3, and more than anyone writes.
_SIGNIFICANT_DIGITS = 12


def without_float_noise(value: float) -> float:
    """The value as a person would write it."""
    return float(f"{value:.{_SIGNIFICANT_DIGITS}g}")
