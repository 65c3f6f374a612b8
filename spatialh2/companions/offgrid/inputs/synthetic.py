"""A made-up year of sun and household load, for trying the model.

Only its two totals come from Takatsu (2020). The shapes are assumed. Each is built with a row for each day and a
column for each hour, and then laid out as 8,760 hours.
"""

import numpy as np

from spatialh2.common.array_types import Floats
from spatialh2.common.constants import DAYS_PER_YEAR, HOURS_PER_DAY

_DAY = np.arange(1, DAYS_PER_YEAR + 1)[:, None]
_HOUR = np.arange(HOURS_PER_DAY) + 0.5  # the middle of each

_LOAD_KWH_PER_YEAR = 4373.16
_LOAD_SEASONAL_SWING = 0.25  # as a share of the mean
_DAY_OF_HIGHEST_LOAD = 15
_BASE_LOAD = 0.5  # on the scale of the peaks' heights

_PV_KWH_PER_KW_YEAR = 1105.9
_NOON = 12
_MEAN_DAYLIGHT_HOURS = 12
_DAYLIGHT_SWING_HOURS = 2.4
_DAYS_FROM_SOLSTICE_TO_NEW_YEAR = 10
_CLOUD_SWING = 0.6  # as a share of the mean
_CLOUD_CYCLE_DAYS = 7.3


def load_kw() -> Floats:
    """A household's load in each hour: highest in January, with a morning and an evening peak."""
    season = 1 + _LOAD_SEASONAL_SWING * np.cos(2 * np.pi * (_DAY - _DAY_OF_HIGHEST_LOAD) / DAYS_PER_YEAR)
    morning = _daily_peak(hour=7, width_hours=1.5, height=0.5)
    evening = _daily_peak(hour=19, width_hours=2.5, height=1)
    shape = season * (_BASE_LOAD + morning + evening)
    return shape.ravel() * _LOAD_KWH_PER_YEAR / shape.sum()


def _daily_peak(*, hour: float, width_hours: float, height: float) -> Floats:
    """A bell curve over the hours of a day."""
    widths_from_peak = (_HOUR - hour) / width_hours
    return height * np.exp(-(widths_from_peak**2))


def pv_kw_per_kw() -> Floats:
    """The output of 1 kW of panels in each hour: northern day lengths, with a dull spell about once a week."""
    angle_from_solstice = 2 * np.pi * (_DAY + _DAYS_FROM_SOLSTICE_TO_NEW_YEAR) / DAYS_PER_YEAR
    daylight_hours = _MEAN_DAYLIGHT_HOURS - _DAYLIGHT_SWING_HOURS * np.cos(angle_from_solstice)
    hours_from_noon = _HOUR - _NOON
    is_daylight = np.abs(hours_from_noon) < daylight_hours / 2
    clear_sky = np.where(is_daylight, np.cos(np.pi * hours_from_noon / daylight_hours), 0)
    brightness = 1 + _CLOUD_SWING * np.sin(2 * np.pi * _DAY / _CLOUD_CYCLE_DAYS)
    shape = clear_sky * brightness
    return shape.ravel() * _PV_KWH_PER_KW_YEAR / shape.sum()
