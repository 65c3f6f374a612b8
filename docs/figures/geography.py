"""The distances at which an area is divided into cities, which follow from the default radius."""

from collections.abc import Iterator

from matplotlib.figure import Figure

import spatialh2
from spatialh2.geography.cities import _PEER_SHARE_OF_RADIUS, _SUBURB_SHARE


def phrases() -> Iterator[str]:
    radius_km = type(spatialh2.load_scenario("norcal-rice").demand).model_fields["max_radius_km"].default
    yield f"`max_radius_km` ({radius_km:g})"
    yield f"unless it lies within {_SUBURB_SHARE * radius_km:g} km of one"
    yield f"only {_PEER_SHARE_OF_RADIUS * radius_km:g} km away"


def pictures() -> dict[str, Figure]:
    return {"geography-inputs": spatialh2.check("norcal-rice").charts()["inputs"]}
