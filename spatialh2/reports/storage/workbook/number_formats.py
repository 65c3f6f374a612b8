"""How a number is shown. The cell holds it unrounded, whatever its format.

No format has the currency in it. That is a user's text, and stands in the heading.
"""

import math
import re

import numpy as np

from spatialh2.common.array_types import Floats
from spatialh2.common.rounding import without_float_noise
from spatialh2.reports.storage.workbook.quantities import FRACTION, MONEY, Quantity

_SIGNIFICANT_DIGITS = 3
# Beyond these, scientific notation is easier to read than a row of zeros.
_MOST_DECIMALS = 8
_LARGEST_IN_FULL = 1e15
_SCIENTIFIC = "0.00E+00"
_DECIMALS_OF_THE_LEAST_GAP = 3  # the digits of a smaller gap tell a reader nothing
_DECIMALS_OF_DEGREES = 4  # about 10 m
_DECIMALS_OF_A_PRICE = 2
_PERCENT = 100
# A gap that is shown this much too small, as a share of itself, differs only by the noise of floating point.
_FLOAT_NOISE = 1e-9
_GAP = re.compile(r"(^|_)gap(_|$)")


class NumberFormat:
    """Gives the format of each number of one quantity. Most share their decimals, so that a column lines up."""

    def __init__(self, quantity: Quantity, numbers: Floats) -> None:
        self._is_percentage = quantity.unit.startswith(FRACTION)
        self._scale = _PERCENT if self._is_percentage else 1
        self._is_gap = bool(_GAP.search(quantity.name))
        self._stands_alone = len(numbers) == 1
        self._is_shown_in_full = quantity.differs_by_row
        self._has_separators = not quantity.is_calendar_year and quantity.name not in ("seed", "row")
        self._decimals = _usual_decimals(quantity, np.abs(numbers[np.isfinite(numbers)]) * self._scale)
        self._usual_code = self._code(self._decimals)
        self._least_shown = 10.0**-self._decimals

    def code(self, number: float) -> str:
        """The format for one finite number. It is never shown as zero unless it is, and a gap is never rounded down."""
        size = abs(number) * self._scale
        if size == 0:
            return self._usual_code
        if self._is_gap and 0 < number < _LARGEST_IN_FULL:
            return self._gap_code(size)
        if size >= _LARGEST_IN_FULL or size < 10.0**-_MOST_DECIMALS:
            return _SCIENTIFIC
        if self._is_shown_in_full:
            return self._code(_decimals_as_written(size))
        if size < self._least_shown:
            return self._code(_decimals_for(size))
        return self._usual_code

    def width(self, number: float) -> int:
        """The characters that one finite number takes up."""
        code = self.code(number)
        if code == _SCIENTIFIC:
            return len(f"-{code}")
        if '"' in code:
            return len(code.split('"')[1])
        decimals = code.partition(".")[2].count("0")
        return len(f"{number * self._scale:,.{decimals}f}") + code.count("%")

    def _code(self, decimals: int) -> str:
        whole = "#,##0" if self._has_separators else "0"
        digits = f"{whole}.{'0' * decimals}" if decimals else whole
        return f"{digits}%" if self._is_percentage else digits

    def _gap_code(self, size: float) -> str:
        """A format can only round to the nearest. So digits are added until that is upwards, or a bound is shown."""
        if size < 10.0**-_DECIMALS_OF_THE_LEAST_GAP:
            return self._bound_code(size, _DECIMALS_OF_THE_LEAST_GAP)
        fewest = _decimals_for(size)
        decimals = fewest
        while round(size, decimals) < size * (1 - _FLOAT_NOISE):
            decimals += 1
        # A workbook can have only about 200 formats, so a column cannot have a bound for each row.
        if self._stands_alone and decimals > fewest + 1:
            return self._bound_code(size, fewest)
        return self._code(decimals)

    def _bound_code(self, size: float, decimals: int) -> str:
        """Shows `≤ 0.132%` for as long as that is true of the cell."""
        bound = math.ceil(size * 10**decimals) / 10**decimals
        shown = f"{bound:,.{decimals}f}%" if self._is_percentage else f"{bound:,.{decimals}f}"
        limit = np.format_float_positional(without_float_noise(bound / self._scale), trim="-")
        return f'[<={limit}]"≤ {shown}";{self._code(decimals)}'


def _usual_decimals(quantity: Quantity, sizes: Floats) -> int:
    """Enough for the middle value of a column, leaving aside zeros and mere noise."""
    if quantity.unit == "degrees":
        return _DECIMALS_OF_DEGREES
    fewest = _DECIMALS_OF_A_PRICE if quantity.unit == f"{MONEY}/kg" else 0
    telling = sizes[sizes >= 10.0**-_MOST_DECIMALS]
    if quantity.differs_by_row or np.array_equal(telling, telling.round()):
        return fewest
    return max(fewest, _decimals_for(float(np.median(telling))))


def _decimals_for(size: float) -> int:
    return max(0, _SIGNIFICANT_DIGITS - 1 - math.floor(math.log10(size)))


def _decimals_as_written(size: float) -> int:
    """A setting is shown nearly in full, so that a reader can type it in again."""
    written = np.format_float_positional(size, precision=2 * _SIGNIFICANT_DIGITS, fractional=False, trim="-")
    return len(written.partition(".")[2])
