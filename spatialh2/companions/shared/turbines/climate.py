"""The wind at the hub, whether it was given as a distribution or as a measured series."""

from dataclasses import dataclass

import numpy as np

from spatialh2.common.array_types import Floats
from spatialh2.companions.shared.turbines.coverage import time_shares
from spatialh2.companions.shared.turbines.measured import MeasuredSeries
from spatialh2.companions.shared.turbines.settings import WindSource
from spatialh2.companions.shared.turbines.weibull import Weibull
from spatialh2.inputs.record import Record
from spatialh2.reports.text.wording import number, percent

_OPEN_LAND_SHEAR_EXPONENT = 1 / 7
# An assumed exponent may well be off by this much. Over more than this ratio of heights, that earns a note.
_USUAL_SHEAR_DOUBT = 0.05
_FAR_HEIGHT_RATIO = 5
# A distribution is summed over bins of speed. More of them give a closer energy, and take longer.
_BIN_EDGE_COUNT = 10_000


@dataclass(frozen=True, eq=False)
class WeibullWind:
    """A wind that is known by its distribution alone."""

    weibull: Weibull

    @property
    def mean_m_per_s(self) -> float:
        """The mean speed at the hub."""
        return self.weibull.mean_m_per_s

    def speeds_and_shares(self, curve_speeds_m_per_s: Floats) -> tuple[Floats, Floats]:
        """The middles of narrow bins that span the power curve, and the share of the time in each.

        Every point of the curve is an edge, so that no bin lies across one of its corners.
        """
        even_edges = np.linspace(curve_speeds_m_per_s[0], curve_speeds_m_per_s[-1], _BIN_EDGE_COUNT)
        edges = np.union1d(even_edges, curve_speeds_m_per_s)
        middles = (edges[:-1] + edges[1:]) / 2
        return middles, self.weibull.time_shares(edges)


@dataclass(frozen=True, eq=False)
class SeriesWind:
    """A wind that is known reading by reading."""

    measured: MeasuredSeries
    speeds_m_per_s: Floats  # at the hub
    time_shares: Floats  # of the year, for each reading
    weibull: Weibull | None  # the best fit, if there is any

    @property
    def mean_m_per_s(self) -> float:
        """The mean speed at the hub, calms included."""
        return float(self.speeds_m_per_s @ self.time_shares)

    @property
    def calm_share(self) -> float:
        """The share of the time with no wind at all."""
        return float(self.time_shares[self.speeds_m_per_s == 0].sum())

    def speeds_and_shares(self, curve_speeds_m_per_s: Floats) -> tuple[Floats, Floats]:
        """The readings, and the share of the time that each stands for. They are the same for any power curve."""
        return self.speeds_m_per_s, self.time_shares


Climate = WeibullWind | SeriesWind


def weibull_wind(source: WindSource, hub_height_m: float | None, notes: list[str]) -> WeibullWind:
    """Carry a mean speed or a Weibull distribution to the hub. What is assumed is added to `notes`."""
    if hub_height_m and not source.height_m:
        notes.append(
            "turbine.hub_height_m has no effect, since the wind has no height and was taken to be that at the hub. "
            "Set wind.height_m."
        )
    factor = _shear_factor(source.height_m, hub_height_m, notes, given_exponent=source.shear_exponent)
    if source.mean_speed_m_per_s:
        return WeibullWind(Weibull.of_mean(factor * source.mean_speed_m_per_s, source.weibull_shape))
    assert source.weibull_shape
    assert source.weibull_scale_m_per_s
    return WeibullWind(Weibull(source.weibull_shape, factor * source.weibull_scale_m_per_s))


def series_wind(
    measured: MeasuredSeries, source: WindSource, hub_height_m: float | None, record: Record, notes: list[str]
) -> SeriesWind:
    """Carry a measured series to the hub. Notes on the file go to `record`, and those on the settings to `notes`."""
    if not measured.height_m:
        record.note("the speeds were taken to be at the hub. If they are from another height, set wind.height_m.")
    factor = _shear_factor(
        measured.height_m,
        hub_height_m,
        notes,
        given_exponent=source.shear_exponent,
        measured_exponent=measured.shear_exponent,
    )
    speeds_m_per_s = factor * measured.speeds_m_per_s.to_numpy()
    shares = time_shares(measured, balanced=source.balance_months)
    wind = SeriesWind(measured, speeds_m_per_s, shares, Weibull.fit(speeds_m_per_s, shares))
    if wind.weibull is None:
        record.note("no Weibull distribution fits these speeds. The energy comes from the readings, and needs none.")
    elif wind.calm_share:
        record.note(
            f"{percent(wind.calm_share)} of the time is calm. That counts in the energy, but not in the Weibull fit."
        )
    return wind


def _shear_factor(
    wind_height_m: float | None,
    hub_height_m: float | None,
    notes: list[str],
    *,
    given_exponent: float | None,
    measured_exponent: float | None = None,
) -> float:
    """The speed at the hub over that at the height of the data. It is 1 if either height is unknown.

    This is the power law of wind shear (Manwell, McGowan and Rogers, Wind Energy Explained, chapter 2):

        v_hub / v = (h_hub / h)^alpha
    """
    if not wind_height_m:
        if given_exponent is not None:
            notes.append("wind.shear_exponent has no effect without wind.height_m.")
        return 1.0
    if not hub_height_m:
        notes.append(
            f"The hub was taken to be at {wind_height_m:g} m, like the wind. If it is not, set turbine.hub_height_m."
        )
        return 1.0
    if wind_height_m == hub_height_m:
        return 1.0

    if given_exponent is not None:
        exponent = given_exponent
        origin = "as given"
    elif measured_exponent is not None:
        exponent = measured_exponent
        origin = "measured between two heights in the file"
    else:
        exponent = _OPEN_LAND_SHEAR_EXPONENT
        origin = "assumed for open land; set wind.shear_exponent if you know it"
    notes.append(
        f"The wind was carried from {wind_height_m:g} m to {hub_height_m:g} m with a shear exponent of "
        f"{number(exponent)}, {origin}."
    )
    if given_exponent is None and measured_exponent is None and hub_height_m / wind_height_m > _FAR_HEIGHT_RATIO:
        spread = (hub_height_m / wind_height_m) ** _USUAL_SHEAR_DOUBT - 1
        notes.append(
            f"From the wind's {wind_height_m:g} m to the hub is a long way up: {_USUAL_SHEAR_DOUBT} more on the shear "
            f"exponent would add {percent(spread)} to the speed. Wind from near the hub's height is much safer."
        )
    return (hub_height_m / wind_height_m) ** exponent
