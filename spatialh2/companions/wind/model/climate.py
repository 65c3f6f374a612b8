"""The wind at the hub, however it was given."""

from dataclasses import dataclass

import numpy as np

from spatialh2.common.array_types import Floats
from spatialh2.companions.wind.inputs.coverage import time_shares
from spatialh2.companions.wind.inputs.measured import Measured, read_measured
from spatialh2.companions.wind.model.weibull import Weibull
from spatialh2.companions.wind.settings.site import WindSource
from spatialh2.inputs.record import Record
from spatialh2.reports.text.wording import number, percent

_OPEN_LAND_SHEAR = 1 / 7
_BINS = 10_000


@dataclass(frozen=True, eq=False)
class WeibullWind:
    weibull: Weibull

    @property
    def mean_m_per_s(self) -> float:
        return self.weibull.mean_m_per_s

    def sample(self, corners_m_per_s: Floats) -> tuple[Floats, Floats]:
        """Speeds, and the share of the time that each stands for. No bin lies across a corner of the power curve."""
        edges = np.union1d(np.linspace(corners_m_per_s[0], corners_m_per_s[-1], _BINS), corners_m_per_s)
        return (edges[:-1] + edges[1:]) / 2, self.weibull.shares(edges)


@dataclass(frozen=True, eq=False)
class SeriesWind:
    measured: Measured
    speeds_m_per_s: Floats
    shares: Floats
    weibull: Weibull | None

    @property
    def mean_m_per_s(self) -> float:
        return float(self.speeds_m_per_s @ self.shares)

    @property
    def calm_share(self) -> float:
        return float(self.shares[self.speeds_m_per_s == 0].sum())

    def sample(self, corners_m_per_s: Floats) -> tuple[Floats, Floats]:
        return self.speeds_m_per_s, self.shares


Climate = WeibullWind | SeriesWind


def climate_at(hub_height_m: float | None, source: WindSource, record: Record, notes: list[str]) -> Climate:
    if source.file is not None:
        return _series_wind(hub_height_m, source, record, notes)
    if hub_height_m and not source.height_m:
        notes.append(
            "turbine.hub_height_m has no effect, since the wind has no height and was taken to be that at the hub. "
            "Set wind.height_m."
        )
    gain = _gain(source.height_m, hub_height_m, source.shear_exponent, None, notes)
    if source.mean_speed_m_per_s:
        return WeibullWind(Weibull.of_mean(gain * source.mean_speed_m_per_s, source.weibull_shape))
    assert source.weibull_shape
    assert source.weibull_scale_m_per_s
    return WeibullWind(Weibull(source.weibull_shape, gain * source.weibull_scale_m_per_s))


def _series_wind(hub_height_m: float | None, source: WindSource, record: Record, notes: list[str]) -> SeriesWind:
    measured = read_measured(source, hub_height_m, record)
    if not measured.height_m:
        record.note("the speeds were taken to be at the hub. If they are from another height, set wind.height_m.")
    gain = _gain(measured.height_m, hub_height_m, source.shear_exponent, measured.shear_exponent, notes)
    speeds, shares = gain * measured.speeds_m_per_s.to_numpy(), time_shares(measured, balanced=source.balance_months)
    wind = SeriesWind(measured, speeds, shares, Weibull.fitted(speeds, shares))
    if not wind.weibull:
        record.note("no Weibull distribution fits these speeds. The energy comes from the readings, and needs none.")
    elif wind.calm_share:
        record.note(
            f"{percent(wind.calm_share)} of the time is calm. That counts in the energy, but not in the Weibull fit."
        )
    return wind


def _gain(
    from_m: float | None, to_m: float | None, given: float | None, found: float | None, notes: list[str]
) -> float:
    """The speed at the hub over that at the height of the data, by the power law."""
    if from_m and not to_m:
        notes.append(f"The hub was taken to be at {from_m:g} m, like the wind. If it is not, set turbine.hub_height_m.")
    if not from_m and given is not None:
        notes.append("wind.shear_exponent has no effect without wind.height_m.")
    if not from_m or not to_m or from_m == to_m:
        return 1.0
    exponent, origin = _OPEN_LAND_SHEAR, "assumed for open land; set wind.shear_exponent if you know it"
    if given is not None:
        exponent, origin = given, "as given"
    elif found is not None:
        exponent, origin = found, "measured between two heights in the file"
    notes.append(
        f"The wind was carried from {from_m:g} m to {to_m:g} m with a shear exponent of {number(exponent)}, {origin}."
    )
    return (to_m / from_m) ** exponent
