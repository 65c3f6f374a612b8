"""Sizes past which input is refused before anything is allocated for it. All lie far above real use."""

from pathlib import Path

from spatialh2.common.errors import InputError

MOST_SUPPLY_POINTS = 10_000
MOST_SITES = 2_000
MOST_DESIGNS = 100  # that `alternatives` lists. Each is saved in full, and drawn on one map
MOST_CENTRES = 5_000
MOST_RIVALS = 200
MOST_PERIODS = 20
MOST_STACKED_LINKS = 50_000_000
MOST_MODES = 8
MOST_PIPELINES = 2_000_000
MOST_CURVE_TERMS = 50
MOST_ROWS_OF_PLACES = 5_000_000  # each takes about 400 bytes, with its shape
MOST_SPREAD_CELLS = 2_000_000
LARGEST_NUMBER = 1e18
MOST_SETTINGS_BYTES = 10 * 10**6
MOST_TEXT_BYTES = 10**9  # a table or a problem JSON
MOST_UNPACKED_BYTES = 8 * 10**9


def require_at_most(count: float, most: float, what: str, remedy: str) -> None:
    """Refuse a count that is over its limit, and say what to do about it."""
    if count > most:
        raise InputError(f"{what}: {count:,.0f} is over the limit of {most:,.0f}. {remedy}")


def read_bytes(path: Path, most: int) -> bytes:
    """The content of a file, unless it has more than `most` bytes."""
    try:
        require_at_most(path.stat().st_size, most, f"{path.name}, size in bytes", "Split it, or check the path.")
        return path.read_bytes()
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror}). Check the path.") from None
