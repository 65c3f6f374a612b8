"""TOPSIS (Hwang and Yoon, 1981) with vector normalisation, for criteria that are all minimised."""

import numpy as np
from numpy.typing import ArrayLike

from spatialh2.common.array_types import Bools, Floats, Ints

# Scores that agree to so many decimals are tied. With more, rounding errors would decide the order.
_TIE_DECIMALS = 12
_ABSENT_SCORE = -1  # below that of any alternative that takes part


def topsis(criteria: Floats, weights: ArrayLike, present: Bools | None = None) -> Floats:
    """Score alternatives from 0, for the worst in everything, to 1, for the best in everything.

    Each criterion is divided by its Euclidean norm over the alternatives, and multiplied by its weight. With D+ and D-
    an alternative's Euclidean distances from the best and the worst value of every criterion:

        score = D- / (D+ + D-)

    Where no alternative differs from another, all score 1.

    Parameters
    ----------
    criteria
        Of shape (..., alternatives, criteria). Any leading axes hold separate rankings.
    weights
        One for each criterion. Only their ratios matter.
    present
        Of shape (..., alternatives). Those that are not present take no part, and score -1. By default all are.
    """
    if present is None:
        present = np.ones(criteria.shape[:-1], bool)
    takes_part = np.broadcast_to(present[..., None], criteria.shape)

    norms = np.linalg.norm(np.where(takes_part, criteria, 0), axis=-2, keepdims=True)
    normalised = criteria / np.where(norms > 0, norms, 1)  # a criterion that is zero throughout stays zero
    relative_weights = np.asarray(weights) / np.max(weights)
    weighted = normalised * relative_weights

    best = weighted.min(axis=-2, keepdims=True, where=takes_part, initial=np.inf)
    worst = weighted.max(axis=-2, keepdims=True, where=takes_part, initial=-np.inf)
    distance_to_best = np.linalg.norm(weighted - best, axis=-1)
    distance_to_worst = np.linalg.norm(weighted - worst, axis=-1)
    total_distance = distance_to_best + distance_to_worst
    scores = np.divide(distance_to_worst, total_distance, out=np.ones_like(total_distance), where=total_distance > 0)
    return np.where(present, scores, _ABSENT_SCORE)


def ranks(scores: Floats, costs: Floats) -> Ints:
    """Rank along the last axis, from 1 for the highest score. A tie goes to the cheaper, and then to the first."""
    best_first = np.lexsort((costs, -scores.round(_TIE_DECIMALS)))  # the last key counts most
    return best_first.argsort(axis=-1) + 1
