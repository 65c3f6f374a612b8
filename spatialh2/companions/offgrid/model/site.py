"""Settings and files, made into what dispatch and sizing work on."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from spatialh2.common.array_types import Floats
from spatialh2.common.constants import DAYS_PER_YEAR
from spatialh2.common.errors import Faults, InputError, listed
from spatialh2.common.limits import require_at_most
from spatialh2.companions.offgrid.inputs import synthetic
from spatialh2.companions.offgrid.inputs.load import read_load
from spatialh2.companions.offgrid.model.costs import COMPONENTS, PRICE_KEYS, SIZES
from spatialh2.companions.offgrid.model.dispatch import BATTERY, System
from spatialh2.companions.offgrid.model.fuel_cell import part_load_curve
from spatialh2.companions.offgrid.model.gasifier import Gas, equilibrium
from spatialh2.companions.offgrid.settings.document import LARGEST_SIZE, SMALLEST_SIZE, Load, OffgridSettings, SizeRange
from spatialh2.companions.offgrid.settings.equipment import Mounting, Panel
from spatialh2.companions.shared.settings import off_default
from spatialh2.inputs.record import Record
from spatialh2.reports.text.wording import joined, number

Axes = tuple[Floats, ...]  # the sizes to try, for each component
_MOST_DESIGNS = 20_000_000
_FINENESSES = [0.85**times for times in range(12)]  # down to a sixth of the usual steps
_LEAST_KWH, _MOST_KWH = 1, 1e11  # of load in a year
_WIDE_RATIO = 1.5


@dataclass(frozen=True, eq=False)
class Site:
    settings: OffgridSettings
    system: System
    axes: Axes
    gas: Gas
    records: list[Record]
    notes: list[str]

    @property
    def load_kwh(self) -> float:
        return float(self.system.load_kw.sum())

    @property
    def most_unmet_kwh(self) -> float:
        """With room for rounding."""
        return (self.settings.allowed_unmet_share + 1e-9) * self.load_kwh

    @property
    def largest(self) -> Floats:
        return np.array([axis[-1] for axis in self.axes])

    @property
    def yields_differ(self) -> bool:
        low, high = sorted([self.system.kg_h2_per_kg, float(self.gas.kg_h2_per_kg)])
        return high > _WIDE_RATIO * low


def prepared(settings: OffgridSettings) -> Site:
    faults, records, gasifier = Faults(), list[Record](), settings.gasifier
    with faults.collect():
        curve = part_load_curve(settings.fuel_cell)
    with faults.collect():
        conditions = np.array([gasifier.moisture, gasifier.temperature_c, gasifier.pressure_bar], float)
        gas = equilibrium(gasifier.formula, *conditions)
    sun, utc_offset_hours = synthetic.pv_kw_per_kw(), settings.weather.utc_offset_hours
    if settings.weather.file is not None:
        from spatialh2.companions.offgrid.inputs.weather import read_weather

        records.append(Record("weather", settings.weather.file))
        with faults.collect():
            sun, utc_offset_hours = read_weather(settings.weather, settings.pv, records[-1])
    with faults.collect():
        load = _load(settings.load, utc_offset_hours, records)
    faults.raise_any()
    figures = (
        settings.electrolyser.kwh_per_kg,
        settings.electrolyser.idle_share,
        settings.tank.lowest_share,
        settings.tank.highest_share,
        gasifier.fills_to_share,
        gas.kg_h2_per_kg if gasifier.kg_h2_per_kg == "equilibrium" else gasifier.kg_h2_per_kg,
        math.inf if settings.feed_limit_kg_per_year == "unlimited" else settings.feed_limit_kg_per_year,
        math.sqrt(settings.battery.round_trip_efficiency),
        settings.battery.usable_share,
        settings.battery.kw_per_kwh,
    )
    system = System(sun, load, curve, *map(float, figures))
    axes, grid_notes = _axes(settings, system)
    notes = [*_notes(settings, system, axes, gas), *_idle_notes(settings, axes), *grid_notes]
    return Site(settings, system, axes, gas, records, notes)


def _load(settings: Load, utc_offset_hours: float | None, records: list[Record]) -> Floats:
    load = synthetic.load_kw()
    if settings.file is not None:
        records.append(Record("load", settings.file))
        load = read_load(settings, utc_offset_hours, records[-1])
    if load.any():
        load = load / load.sum() * settings.kwh_per_year if settings.kwh_per_year else load * (settings.scale or 1)
    if not _LEAST_KWH <= load.sum() <= _MOST_KWH:
        raise InputError(
            f"The load adds up to {load.sum():.3g} kWh a year, outside {_LEAST_KWH:g} to {_MOST_KWH:g}. Check "
            "load.column, load.unit and load.scale."
        )
    return load


def _axes(settings: OffgridSettings, system: System) -> tuple[Axes, list[str]]:
    """The ranges that follow the load take fewer steps, if the grid would otherwise be too large."""
    if settings.design:
        return tuple(np.array([size], float) for _, size in settings.design), []
    for fineness in _FINENESSES:
        spans = [given or usual for (_, given), usual in zip(settings.sizes, _spans_for(system, fineness), strict=True)]
        axes = tuple(np.unique(span) if isinstance(span, tuple) else span.values() for span in spans)
        if (designs := math.prod(map(len, axes))) <= _MOST_DESIGNS:
            break
    counts = " x ".join(f"{len(axis)} {name}" for name, axis in zip(SIZES, axes, strict=True))
    require_at_most(designs, _MOST_DESIGNS, f"Designs in sizes ({counts})", "Take larger steps.")
    note = f"To stay within {_MOST_DESIGNS:,} designs, the ranges that follow the load take larger steps: {counts}."
    return axes, [note] * (fineness < 1)


def _spans_for(system: System, fineness: float) -> list[SizeRange]:
    """Wide enough for a site that lives on its sun alone, or on its feed alone."""
    load_kwh, peak_kw = system.load_kw.sum(), system.load_kw.max()
    hydrogen_kg = load_kwh * system.fuel_cell_curve[-1]  # if the fuel cell served all the load
    pv_kw = 5 * load_kwh / max(system.pv_kw_per_kw.sum(), 500)
    # The gasifier has a few hours on a dull day, and a small allowance of feed is spent in a few dull weeks.
    feed_kg_per_hour = min(hydrogen_kg / system.kg_h2_per_kg / (3 * DAYS_PER_YEAR), system.feed_limit_kg / 200)
    largest = (pv_kw, 1.25 * peak_kw, hydrogen_kg / 5, pv_kw / 3, feed_kg_per_hour, 0)
    steps = [math.ceil(fineness * count) for count in (30, 8, 40, 10, 6, 1)]
    return [_round_span(float(size), count) for size, count in zip(largest, steps, strict=True)]


def _round_span(largest: float, steps: int) -> SizeRange:
    if largest < 100 * SMALLEST_SIZE:
        return SizeRange(max=0)
    decade = 10.0 ** math.floor(math.log10(largest / steps))
    step = min((decade * digit for digit in (1, 2, 5, 10)), key=lambda step: abs(math.log(step * steps / largest)))
    return SizeRange(max=min(float(f"{step * math.ceil(largest / step):.12g}"), LARGEST_SIZE), step=step)


def _notes(settings: OffgridSettings, system: System, axes: Axes, gas: Gas) -> list[str]:
    notes, tables = [], {"weather": settings.weather, "load": settings.load}
    if made_up := [name for name, table in tables.items() if table.file is None]:
        notes.append(
            f"The {joined(made_up)} {'are' if len(made_up) > 1 else 'is'} a synthetic test year, and no real site. "
            f"Set {joined([f'{name}.file' for name in made_up])} for your own."
        )
    built = [(name, key) for name, key, axis in zip(COMPONENTS, PRICE_KEYS, axes, strict=True) if axis.any()]
    money = [*built, *[("tank", "upkeep_per_year"), ("electrolyser", "upkeep_per_kw_year")]]
    in_yen = [f"{name}.{key}" for name, key in money if name in dict(built) and _is_default(settings, name, key)]
    if settings.goal == "profit":
        in_yen += [key for key in ("electricity_price_per_kwh", "feed_in_price_per_kwh") if _is_default(settings, key)]
    if in_yen and settings.currency not in ("JPY", "¥", "円"):
        notes.append(f"The currency is {settings.currency}, but these are still the defaults in JPY: {listed(in_yen)}.")
    if "gasifier" in dict(built) and system.kg_h2_per_kg > gas.most_kg_h2_per_kg:
        notes.append(
            f"gasifier.kg_h2_per_kg is more than this feed can give: {number(float(gas.most_kg_h2_per_kg))}, with all "
            "its methane reformed. Check gasifier.formula and gasifier.moisture."
        )
    return notes


def _idle_notes(settings: OffgridSettings, axes: Axes) -> list[str]:
    """Settings that were changed to no effect, by the reason for it."""

    def changed(table: str, keys: Iterable[str] | None = None) -> list[str]:
        return [f"{table}.{key}" for key in off_default(getattr(settings, table), keys)]

    weather, idle = settings.weather, {}
    if weather.file is None or weather.pv_column:
        idle["Without a weather file of irradiance"] = changed("pv", (*Panel.model_fields, *Mounting.model_fields))
    if weather.file is None and settings.load.file is None:
        idle["Without a weather or load file"] = changed("weather")
    if not axes[BATTERY].any():
        idle[f"Without a battery in {'design' if settings.design else 'sizes'}.battery_kwh"] = changed("battery")
    if settings.design:
        searching = [*off_default(settings, ["method", "seed"]), *changed("swarm"), *changed("sizes", ["battery_kwh"])]
        idle["Beside a design, which is simulated as given"] = searching
    return [f"{reason}, these have no effect: {listed(keys)}." for reason, keys in idle.items() if keys]


def _is_default(settings: OffgridSettings, *path: str) -> bool:
    own, usual = settings, OffgridSettings()
    for step in path:
        own, usual = getattr(own, step), getattr(usual, step)
    return own == usual
