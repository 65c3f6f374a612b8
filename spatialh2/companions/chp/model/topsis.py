"""TOPSIS with vector normalisation, for criteria that are all minimised."""

import numpy as np
from numpy.typing import ArrayLike

from spatialh2.common.array_types import Bools, Floats, Ints

_TIE_DECIMALS = 12


def topsis(criteria: Floats, weights: ArrayLike, present: Bools | None = None) -> Floats:
    """Scores from 0 (worst in everything) to 1 (best). The last two axes are alternatives and criteria.

    Alternatives that are not `present` take no part, and score -1. Where none differs from another, all score 1.
    """
    counts = np.broadcast_to(True if present is None else present[..., None], criteria.shape)
    norms = np.linalg.norm(np.where(counts, criteria, 0), axis=-2, keepdims=True)
    weighted = criteria / np.where(norms > 0, norms, 1) * (np.asarray(weights) / np.max(weights))
    best = weighted.min(axis=-2, keepdims=True, where=counts, initial=np.inf)
    worst = weighted.max(axis=-2, keepdims=True, where=counts, initial=-np.inf)
    to_best, to_worst = np.linalg.norm(weighted - best, axis=-1), np.linalg.norm(weighted - worst, axis=-1)
    span = to_best + to_worst
    return np.where(counts[..., 0], np.divide(to_worst, span, out=np.ones_like(span), where=span > 0), -1)


def ranks(scores: Floats, costs: Floats) -> Ints:
    """1 for the highest score along the last axis. A tie goes to the cheaper, and then to the first."""
    return np.lexsort((costs, -scores.round(_TIE_DECIMALS))).argsort(axis=-1) + 1
