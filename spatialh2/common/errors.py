"""The errors that spatialh2 raises on purpose."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from difflib import get_close_matches

_MOST_SUGGESTED = 3
_MOST_CHOICES_LISTED = 15


class InputError(ValueError):
    """Bad input. The command line exits with status 2 on it.

    Parameters
    ----------
    *faults : str
        One message for each thing to mend.

    Attributes
    ----------
    faults : tuple of str
        Each names the file, row or key, and the remedy.

    Examples
    --------
    >>> try:
    ...     spatialh2.load_scenario("norcal-rice", {"demand.fleet_share": 10})
    ... except spatialh2.InputError as error:
    ...     print(error.faults[0])
    norcal-rice.toml: demand.fleet_share should be less than or equal to 1, but is 10.
    """

    def __init__(self, *faults: str) -> None:
        super().__init__(*faults)
        self.faults = faults

    def __str__(self) -> str:
        if len(self.faults) == 1:
            return self.faults[0]
        return "\n  - ".join([f"{len(self.faults)} faults in the input:", *self.faults])


class SolveError(RuntimeError):
    """The solver ended with no design that passes the audit, or with a proof that fails its check.

    The command line exits with status 1 on it. Meeting a time limit is no error: the result's `status` says so.

    Examples
    --------
    >>> every_site = list(spatialh2.prepare("norcal-rice").geography.sites["id"])
    >>> try:
    ...     spatialh2.market_entry("norcal-rice", {"sites.forbid": every_site})
    ... except spatialh2.SolveError as error:
    ...     print(error)
    No design was found that sells anything, at any price...
    """


class Faults:
    """Gathers the faults of several steps, so that users see them all at once."""

    def __init__(self) -> None:
        self._found: list[str] = []

    def add(self, *faults: str) -> None:
        """Keep these faults for later."""
        self._found += faults

    @contextmanager
    def collect(self) -> Iterator[None]:
        """Keep the faults of an InputError that is raised in the block, and go on after it."""
        try:
            yield
        except InputError as error:
            self.add(*error.faults)

    def raise_any(self) -> None:
        """Raise one InputError with each distinct fault, if there is any."""
        if self._found:
            raise InputError(*dict.fromkeys(self._found))


def listed(items: Iterable[object], most: int = 8) -> str:
    """The first few items with commas between them, and how many more there are."""
    words = [str(item) for item in items]
    text = ", ".join(words[:most])
    if len(words) > most:
        text += f" and {len(words) - most} more"
    return text


def suggestion(word: str, choices: Iterable[object]) -> str:
    """A sentence that offers the nearest real names, or else some of those there are."""
    quoted = {str(choice).casefold(): repr(str(choice)) for choice in choices}
    if not quoted:
        return "There is none to choose from."
    nearest = get_close_matches(word.casefold(), quoted, n=_MOST_SUGGESTED)
    if nearest:
        return f"Did you mean {' or '.join(quoted[name] for name in nearest)}?"
    return f"Choose from {listed(quoted.values(), _MOST_CHOICES_LISTED)}."
