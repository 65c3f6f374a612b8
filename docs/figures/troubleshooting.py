"""The figures of docs/troubleshooting.md."""

from collections.abc import Iterator

import spatialh2

_MULTIPLES = {2: "twice", 3: "three times"}


def _entry_price(preset: str) -> float:
    return spatialh2.solve("norcal-rice", {"costs.preset": preset}, price=0.5).entry_price_per_kg


def phrases() -> Iterator[str]:
    ratio = round(_entry_price("2024") / _entry_price("parker2008"))
    yield f"costs need about {_MULTIPLES.get(ratio, f'{ratio} times')} the price of `parker2008`"
