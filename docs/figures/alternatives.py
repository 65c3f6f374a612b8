"""The ranking of sites in the page's example."""

from collections.abc import Iterator

from matplotlib.figure import Figure

import spatialh2


def phrases() -> Iterator[str]:
    best, second = spatialh2.alternatives("norcal-rice").site_ranking.head(2).itertuples()
    yield f"the best plant is at {best.site}. Building at {second.site} instead"
    yield f"${second.gives_up_per_year / 1e6:.1f} million of a profit of ${best.profit_per_year / 1e6:.0f} million"


def pictures() -> dict[str, Figure]:
    return {"alternatives-sites": spatialh2.alternatives("norcal-rice").charts()["site_ranking"]}
