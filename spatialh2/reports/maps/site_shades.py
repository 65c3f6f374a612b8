"""Classes of sites by what a plant there gives up, and their colours, for both maps and the chart."""

from bisect import bisect_left
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import pairwise

import pandas as pd

from spatialh2.reports import style
from spatialh2.reports.maps.popups import Facts
from spatialh2.reports.text.wording import percent

# The classes end at these multiples of the share within which a design is near-best. The last class has no end.
_CLASS_ENDS = (0.25, 0.5, 1, 2)
_SHARE_IF_NONE = 0.001  # stands in for a share of zero, which would leave the classes no width


@dataclass(frozen=True, eq=False)
class SiteShades:
    """The sites that have a design.

    Attributes
    ----------
    shares
        By site: what it gives up, as a share of annual cost.
    facts
        By site: the lines that its pop-up adds.
    within
        The share within which a design is near-best.
    """

    shares: Mapping[str, float]
    facts: Mapping[str, Facts]
    within: float

    title = "What a plant there gives up, of annual cost"

    @property
    def _class_ends(self) -> list[float]:
        return [multiple * (self.within or _SHARE_IF_NONE) for multiple in _CLASS_ENDS]

    def colour(self, site: str) -> str:
        """That of the site's class."""
        return style.SITE_RAMP[bisect_left(self._class_ends, self.shares[site])]

    def legend(self) -> list[tuple[str, str]]:
        """The colour of each class, and its range in words."""
        ends = [percent(end) for end in self._class_ends]
        texts = [f"up to {ends[0]}", *(f"{low} to {high}" for low, high in pairwise(ends)), f"over {ends[-1]}"]
        return list(zip(style.SITE_RAMP, texts, strict=True))

    def poorest_first(self, candidates: pd.DataFrame) -> pd.DataFrame:
        """Those of a result's candidates that have a design, each with its `colour`."""
        sites = candidates[candidates["site"].isin(self.shares)]
        sites = sites.sort_values("site", key=lambda names: names.map(self.shares), ascending=False, kind="stable")
        return sites.assign(colour=[self.colour(name) for name in sites["site"]])
