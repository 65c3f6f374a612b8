"""Names in the order that a reader expects: `Site 2` before `Site 10`, whatever their case or accents."""

import re
import unicodedata
from collections.abc import Iterable

_DIGITS = re.compile(r"([0-9]+)")


def without_accents(text: str) -> str:
    """The text in plain letters: "Maïs" gives "Mais"."""
    return "".join(letter for letter in unicodedata.normalize("NFKD", text) if not unicodedata.combining(letter))


def natural_key(name: str) -> tuple[list[tuple[int, str]], str]:
    """A key to sort names by. It does not depend on the locale, and no two names share one."""
    parts = []
    # Text and numbers take turns, so that like is always compared with like.
    for position, part in enumerate(_DIGITS.split(without_accents(name.casefold()))):
        if position % 2:
            digits = part.lstrip("0")
            parts.append((len(digits), digits))
        else:
            parts.append((0, part))
    return parts, name


def in_natural_order(names: Iterable[str]) -> list[str]:
    """The names, sorted as a reader expects."""
    return sorted(names, key=natural_key)
