"""The Weibull distribution of wind speed."""

import math
from typing import NamedTuple, Self

import numpy as np
from scipy.optimize import brentq

from spatialh2.common.array_types import Floats

_SHAPES_SEARCHED = (0.1, 50)


class Weibull(NamedTuple):
    shape: float
    scale_m_per_s: float

    @classmethod
    def of_mean(cls, mean_m_per_s: float, shape: float | None = None) -> Self:
        """Equations 4 and 5 of the paper."""
        shape = shape or 0.83 * math.sqrt(mean_m_per_s)
        return cls(shape, mean_m_per_s / math.gamma(1 + 1 / shape))

    @classmethod
    def fitted(cls, speeds_m_per_s: Floats, weights: Floats) -> Self | None:
        """By maximum likelihood, without the calms, which no Weibull allows. None if the speeds hardly vary."""
        blowing = speeds_m_per_s > 0
        if not blowing.any():
            return None
        top, weights = speeds_m_per_s.max(), weights[blowing] / weights[blowing].sum()
        logs = np.log(speeds_m_per_s[blowing] / top)

        def slope(shape: float) -> float:
            return np.average(logs, weights=weights * np.exp(shape * logs)) - weights @ logs - 1 / shape

        if not slope(_SHAPES_SEARCHED[0]) < 0 < slope(_SHAPES_SEARCHED[1]):
            return None
        shape = brentq(slope, *_SHAPES_SEARCHED)
        return cls(shape, float(top * (weights @ np.exp(shape * logs)) ** (1 / shape)))

    @property
    def mean_m_per_s(self) -> float:
        return self.scale_m_per_s * math.gamma(1 + 1 / self.shape)

    def shares(self, edges_m_per_s: Floats) -> Floats:
        """The share of the time between each speed and the next."""
        return -np.diff(np.exp(-((edges_m_per_s / self.scale_m_per_s) ** self.shape)))
