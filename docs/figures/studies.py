"""The supply curve of the page's example."""

from collections.abc import Iterator

from matplotlib.figure import Figure

import spatialh2

TENTH = {"demand.fleet_share": 0.1}


def _curve() -> spatialh2.Study:
    return spatialh2.sweep("norcal-rice", TENTH, start=3.5, stop=5)


def phrases() -> Iterator[str]:
    first, *_, last = _curve().steps.query("sold_kg_per_day > 0").itertuples()
    yield f"supply starts at ${first.from_price_per_kg:.2f}/kg with {first.sold_kg_per_day / 1000:.0f} t/day"
    yield f"reaches {last.sold_kg_per_day / 1000:.0f} t/day at ${last.from_price_per_kg:.2f}/kg"


def pictures() -> dict[str, Figure]:
    return {"studies-supply-curve": _curve().charts()["supply_curve"]}
