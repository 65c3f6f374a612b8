"""The draft that the page shows."""

from collections.abc import Iterator

import spatialh2
from figures._drafts import beside_example, tables_of


def phrases() -> Iterator[str]:
    with beside_example("norcal-rice"):
        tables = tables_of(spatialh2.init("data"), "feedstock", "demand")
    yield tables
