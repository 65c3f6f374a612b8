"""Matching a table's codes to those of outlines, however each file writes them."""

import re
import unicodedata
from collections.abc import Iterator, Sequence
from itertools import product

import numpy as np
import pandas as pd

from spatialh2.inputs.tables.cells import normalised_name

# The Census Bureau writes the kind of area before a code, as in 0500000US01001.
_CENSUS_PREFIX = re.compile(r"^\d{3}\w{4}us(?=\d)")
_LABEL_AFTER_CODE = re.compile(r"(?<=^[a-z]{2})(\w*):.+")  # Eurostat can write DE11:Stuttgart
_WHOLE_NUMBER_AS_DECIMAL = re.compile(r"(\d+)\.0+")  # as a program saves a column of numbers with gaps
_KIND_OF_AREA = re.compile(r" (?:county|parish)$")
_WIDEST_PART = 7  # digits in one part of a split code
_JOINERS = ("", " ", "-", "_", ".", ", ")
_BETWEEN_PARTS = " / "


def comparable(texts: pd.Series) -> np.ndarray:
    """Give codes or names in one spelling. Leading zeros stay."""
    position, distinct = pd.factorize(texts)
    return np.array([_comparable(text) for text in distinct], object)[position]


def _comparable(text: str) -> str:
    code = _CENSUS_PREFIX.sub("", normalised_name(text)).removeprefix("'")  # by which a spreadsheet keeps zeros
    code = _LABEL_AFTER_CODE.sub(r"\1", code)
    whole_number = _WHOLE_NUMBER_AS_DECIMAL.fullmatch(code)
    return whole_number[1] if whole_number else code


def paired(parts: Sequence[np.ndarray]) -> np.ndarray:
    """Make one code of several columns that both files have. It is empty if any of them is."""
    rows = zip(*parts, strict=True)
    return np.array([_BETWEEN_PARTS.join(map(_loosely, row)) if all(row) else "" for row in rows], object)


class CodeBook:
    """The codes of some outlines, from `comparable`."""

    def __init__(self, codes: np.ndarray) -> None:
        self._exact = set(codes) - {""}
        spellings: dict[str, list[str]] = {}
        for code in self._exact:
            spellings.setdefault(_loosely(code), []).append(code)
        self._by_loose_spelling = {loose: codes[0] for loose, codes in spellings.items() if len(codes) == 1}

    def look_up(self, code: str) -> str:
        """Give the outlines' own spelling of a code, which may be spelt loosely. Empty if there is none."""
        return code if code in self._exact else self._by_loose_spelling.get(_loosely(code), "")

    def whole_codes(self, parts: Sequence[np.ndarray]) -> np.ndarray:
        """Put split codes together in the way that matches the most. One with an empty part is empty."""
        position, distinct = pd.MultiIndex.from_arrays(parts).factorize()
        ways = _ways_to_join(list(distinct))
        best = max(ways, key=lambda codes: sum(bool(self.look_up(code)) for code in codes))
        return np.array(best, object)[position]


def _loosely(code: str) -> str:
    """A number without its leading zeros, or a name without its accents, spaces, signs and any "County"."""
    if code.isdigit() or _BETWEEN_PARTS in code:
        return _without_zeros(code)
    letters = unicodedata.normalize("NFKD", _KIND_OF_AREA.sub("", code))
    is_numbered = any(map(str.isdigit, code))  # the signs in 1.11 and 11.1 tell them apart
    return code if is_numbered else "".join(filter(str.isalpha, letters)) or code


def _without_zeros(code: str) -> str:
    return (code.lstrip("0") or "0") if code.isdigit() else code


def _ways_to_join(rows: list[tuple[str, ...]]) -> Iterator[list[str]]:
    """Each part after the first may have lost zeros, so each width that can hold it is tried."""
    later_columns = list(zip(*rows, strict=True))[1:]
    least_widths = [
        max((len(_without_zeros(part)) for part in column if part.isdigit()), default=0) for column in later_columns
    ]
    if all(least_widths):
        for widths in product(*(range(least, max(least, _WIDEST_PART) + 1) for least in least_widths)):
            yield [_padded(row, widths) if all(row) else "" for row in rows]
    for joiner in _JOINERS:
        yield [joiner.join(row) if all(row) else "" for row in rows]


def _padded(parts: tuple[str, ...], widths: tuple[int, ...]) -> str:
    first, *others = parts
    return first + "".join(_without_zeros(part).zfill(width) for part, width in zip(others, widths, strict=True))
