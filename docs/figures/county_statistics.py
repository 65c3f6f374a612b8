"""The draft and the notes that the page's own table gives."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

from check_figures import blocks, path_of

import spatialh2
from figures._drafts import beside_example, tables_of

FILES = ["wheat.csv", "data/norcal_counties.gpkg", "data/norcal_population.csv", "data/norcal_roads.gpkg"]


def drafted_and_checked() -> tuple[str, spatialh2.Check]:
    [table] = blocks(path_of("county-statistics"), "csv")
    with beside_example("norcal-wheat"):
        Path("wheat.csv").write_text(table, "utf-8")
        draft = spatialh2.init(FILES)
        return tables_of(draft, "feedstock"), spatialh2.check(draft.path)


def phrases() -> Iterator[str]:
    tables, checked = drafted_and_checked()
    yield tables
    yield "\n".join(note for note in checked.notes if note.startswith("wheat.csv: left out"))


def pictures() -> dict[str, Any]:
    return {"county-statistics": drafted_and_checked()[1].map().get_root().render()}
