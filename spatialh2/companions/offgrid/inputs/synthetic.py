"""A made-up year of sun and household load, for trying the model. Only its two totals come from the thesis."""

import numpy as np

from spatialh2.common.array_types import Floats
from spatialh2.common.constants import DAYS_PER_YEAR

_LOAD_KWH = 4373.16
_KWH_PER_KW = 1105.9
_DAY = np.arange(1, DAYS_PER_YEAR + 1)[:, None]
_HOUR = np.arange(24) + 0.5


def load_kw() -> Floats:
    """Highest in January, with a morning and an evening peak."""
    season = 1 + 0.25 * np.cos(2 * np.pi * (_DAY - 15) / DAYS_PER_YEAR)
    shape = season * (0.5 + 0.5 * np.exp(-(((_HOUR - 7) / 1.5) ** 2)) + np.exp(-(((_HOUR - 19) / 2.5) ** 2)))
    return shape.ravel() * _LOAD_KWH / shape.sum()


def pv_kw_per_kw() -> Floats:
    """Northern day lengths, with a dull spell about once a week."""
    day_hours = 12 - 2.4 * np.cos(2 * np.pi * (_DAY + 10) / DAYS_PER_YEAR)
    arch = np.where(np.abs(_HOUR - 12) < day_hours / 2, np.cos(np.pi * (_HOUR - 12) / day_hours), 0)
    shape = arch * (1 + 0.6 * np.sin(2 * np.pi * _DAY / 7.3))
    return shape.ravel() * _KWH_PER_KW / shape.sum()
