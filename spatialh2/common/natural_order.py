"""Names in the order that a reader expects: `Site 2` before `Site 10`, whatever their case or accents."""

import re
import unicodedata
from collections.abc import Iterable

_DIGITS = re.compile(r"([0-9]+)")


def natural_key(name: str) -> tuple[list[tuple[int, str]], str]:
    """A key to sort names by. It does not depend on the locale, and no two names share one."""
    letters = unicodedata.normalize("NFKD", name.casefold())
    unaccented = "".join(letter for letter in letters if not unicodedata.combining(letter))
    parts = []
    # Text and numbers take turns, so that like is always compared with like.
    for position, part in enumerate(_DIGITS.split(unaccented)):
        if position % 2:
            digits = part.lstrip("0")
            parts.append((len(digits), digits))
        else:
            parts.append((0, part))
    return parts, name


def in_natural_order(names: Iterable[str]) -> list[str]:
    """The names, sorted as a reader expects."""
    return sorted(names, key=natural_key)
