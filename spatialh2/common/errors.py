"""The errors that spatialh2 raises on purpose."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from difflib import get_close_matches


class InputError(ValueError):
    """Bad input. `faults` holds one sentence for each thing to mend."""

    def __init__(self, *faults: str) -> None:
        super().__init__(*faults)
        self.faults = faults

    def __str__(self) -> str:
        if len(self.faults) == 1:
            return self.faults[0]
        return "\n  - ".join([f"{len(self.faults)} faults in the input:", *self.faults])


class SolveError(RuntimeError):
    """The solver ended without a design that passes the audit."""


class Faults:
    """Gathers the faults of several steps, so that users see them all at once."""

    def __init__(self) -> None:
        self._found: list[str] = []

    def add(self, *faults: str) -> None:
        self._found += faults

    @contextmanager
    def collect(self) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            self.add(*error.faults)

    def raise_any(self) -> None:
        if self._found:
            raise InputError(*dict.fromkeys(self._found))


def listed(items: Iterable[object], most: int = 8) -> str:
    words = [str(item) for item in items]
    return ", ".join(words[:most]) + (f" and {len(words) - most} more" if len(words) > most else "")


def suggestion(word: str, choices: Iterable[object]) -> str:
    """A sentence that offers the nearest real names, or else some of those there are."""
    names = {str(choice).casefold(): repr(str(choice)) for choice in choices}
    near = get_close_matches(word.casefold(), names, n=3)
    if near:
        return f"Did you mean {' or '.join(names[name] for name in near)}?"
    return f"Choose from {listed(names.values(), 15)}." if names else "There is none to choose from."
