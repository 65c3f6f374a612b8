"""What the annealing takes from the search for prices: which sites look good, at what size and by what mode."""

from typing import NamedTuple

import numpy as np

from spatialh2.common.array_types import Floats, Ints
from spatialh2.network.compiled.market import Sites
from spatialh2.network.compiled.nearness import Nearness

# A site's promise is the share of the rounds in which it built, plus this. Assumed. More explores sites that the
# prices shun, and less follows them.
_BASE_PROMISE = 0.02
# A site's size and modes are its own, blended with the mean of all sites at this weight. Assumed. It matters only for
# a site that seldom built.
_WEIGHT_OF_MEAN = 0.01


class Guide(NamedTuple):
    """By site."""

    promise: Floats  # its weight in the draw of a site to open, or zero if it is unusable
    size: Floats  # a likely output
    mode_share: Floats  # sites x modes: of that output
    near_sites: Ints  # sites x sites: itself, and then the nearest first
    near_buyers: Ints  # sites x buyers: the nearest first


def new_guide(sites: Sites, nearness: Nearness) -> Guide:
    """A guide to which all sites and modes are alike."""
    n_sites, n_modes = sites.terminal_max.shape
    distances = nearness.between_sites - np.eye(n_sites)
    return Guide(
        promise=(sites.most > 0).astype(float),
        size=sites.most.copy(),
        mode_share=np.full((n_sites, n_modes), 1 / n_modes),
        near_sites=np.ascontiguousarray(np.argsort(distances, axis=1, kind="stable")),
        near_buyers=np.ascontiguousarray(np.argsort(nearness.to_buyers, axis=1, kind="stable")),
    )


def follow_plans(guide: Guide, sites: Sites, site: Ints, intake: Floats, n_rounds: int) -> None:
    """Rewrite a guide from the plans of so many rounds. `site` is by plan, and `intake` is plans x modes."""
    if not intake.any():
        return
    n_sites = len(sites.most)
    built_share = np.bincount(site, minlength=n_sites) / n_rounds
    total_intake = np.zeros(guide.mode_share.shape)
    np.add.at(total_intake, site, intake / n_rounds)
    intake_if_built = (total_intake + _WEIGHT_OF_MEAN * intake.mean(axis=0)) / (built_share + _WEIGHT_OF_MEAN)[:, None]
    size = intake_if_built.sum(axis=1)
    guide.promise[:] = (built_share + _BASE_PROMISE) * (sites.most > 0)
    guide.size[:] = np.minimum(size, sites.most)
    guide.mode_share[:] = intake_if_built / size[:, None]


def favour_forced_sites(guide: Guide, sites: Sites) -> None:
    """Give each usable site of a forced group the promise of one that always builds."""
    guide.promise[sites.is_forced[sites.group] & (sites.most > 0)] = 1
