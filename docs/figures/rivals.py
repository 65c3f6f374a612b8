"""The example with wind and rival buyers."""

from collections.abc import Iterator

from matplotlib.figure import Figure

import spatialh2


def phrases() -> Iterator[str]:
    scenario = spatialh2.load_scenario("norcal-rivals")
    yield f"has {len(scenario.wind)} wind sites and {len(scenario.rivals)} rival buyers"


def pictures() -> dict[str, Figure]:
    return {"rivals-map": spatialh2.solve("norcal-rivals").static_map()}
