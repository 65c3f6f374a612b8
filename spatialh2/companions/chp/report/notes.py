"""Notes on whatever is doubtful about the settings: the fuels, the prices and the equipment."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from spatialh2.common.natural_order import in_natural_order
from spatialh2.companions.chp.inputs.reading import Inputs
from spatialh2.companions.chp.report.prices import price_notes
from spatialh2.companions.chp.settings.analysis import as_percent
from spatialh2.companions.chp.settings.built_in import built_in
from spatialh2.companions.chp.settings.document import ChpSettings
from spatialh2.companions.chp.settings.fuel import Fuel
from spatialh2.companions.chp.settings.technology import Technology
from spatialh2.reports.text.wording import number

# What deserves a note. Each trades needless notes against missed faults, and none changes a figure.
_VERY_WET = 0.65
_VERY_DRY = 0.01
_DEAR_CAPITAL_PER_KW = 10_000
_DEAR_ENERGY_PER_KWH = 0.5  # energy dearer than this betrays a small unit of money, in which capital is dearer too


def input_notes(inputs: Inputs) -> list[str]:
    """The notes that need nothing to be ranked."""
    notes: list[str] = []
    for name, fuel in inputs.fuels.items():
        notes += _fuel_notes(name, fuel)
    notes += price_notes(inputs)
    notes += _demand_notes(inputs)
    notes += _unused_equipment_notes(inputs.settings)
    notes += _requoted_equipment_notes(inputs.settings)
    notes += _dear_equipment_notes(inputs)
    return notes


def _fuel_notes(name: str, fuel: Fuel) -> Iterator[str]:
    subject = f"The fuel {name!r}"
    burned = fuel.as_burned()
    for remark in burned.remarks:
        yield f"{subject} {remark}"
    moisture = burned.dry.moisture
    if fuel.moisture_basis == "dry":
        yield f"{subject} has its moisture as a share of the dry mass, which is {as_percent(moisture)} of the wet."
    if moisture > _VERY_WET:
        yield (
            f"{subject} is {as_percent(moisture)} water, and may not keep a flame without drying. It was ranked as "
            "it is."
        )
    if 0 < moisture < _VERY_DRY:
        yield f"{subject} is only {as_percent(moisture)} water. Check the unit of its moisture."


def _demand_notes(inputs: Inputs) -> Iterator[str]:
    """Point out the settings that do not fit the hourly demand, or that count only with one."""
    settings = inputs.settings
    if inputs.demand_kw is not None:
        if settings.full_load_hours:
            yield "full_load_hours has no effect, since the heat_demand decides how long the plant runs."
        if settings.heat_kw and settings.heat_kw > inputs.demand_kw.max():
            yield (
                f"heat_kw is over the peak demand of {number(inputs.demand_kw.max())} kW, so the plant never reaches "
                "full load. Leave it out to have the size chosen."
            )
        return
    preset = {key: entry.value for key, entry in settings.preset_values().items()}
    boiler_values = dict(settings.peak_boiler or {})
    if any(value != preset.get(f"peak_boiler.{key}") for key, value in boiler_values.items()):
        yield "The peak_boiler has no effect without a heat_demand."
    usual_min_load = Technology.model_fields["min_load"].default
    for name, technology in inputs.technologies.items():
        key = f"technologies.{name}.min_load"
        if technology.min_load not in (usual_min_load, preset.get(key)):
            yield f"{key} has no effect without a heat_demand."


def _built_in_equipment(settings: ChpSettings) -> Mapping[str, Any]:
    return built_in(has_preset=settings.preset is not None)["equipment"]


def _unused_equipment_notes(settings: ChpSettings) -> Iterator[str]:
    """Point out equipment that the user added, but that belongs to no technology."""
    listed = {name for technology in settings.technologies.values() for name in technology.equipment}
    added = settings.equipment.keys() - _built_in_equipment(settings).keys()
    for name in in_natural_order(added - listed):
        yield f"No technology lists the equipment {name!r}, so its cost is not counted."


def _requoted_equipment_notes(settings: ChpSettings) -> Iterator[str]:
    """Point out a new price for one of the preset's curves that is still for the preset's size."""
    if settings.preset is None:
        return
    for name, preset_curve in _built_in_equipment(settings).items():
        curve = settings.equipment[name]
        if curve.capital != preset_curve["capital"] and curve.at_kw == preset_curve["at_kw"]:
            yield (
                f"equipment.{name}.capital was taken to be for the preset's {number(curve.at_kw)} kW of "
                f"{curve.sized_by}. If it is for another size, put that in equipment.{name}.at_kw."
            )


def _dear_equipment_notes(inputs: Inputs) -> Iterator[str]:
    """Point out a user's curve that is so dear that a whole unit's price may have been given for a kW's."""
    settings = inputs.settings
    energy_price = max(settings.electricity_price_per_kwh, settings.heat_price_per_kwh)
    dearest_plausible_per_kw = _DEAR_CAPITAL_PER_KW * max(1, energy_price / _DEAR_ENERGY_PER_KWH)
    for name, curve in settings.equipment.items():
        size_kw = _largest_size_kw(name, inputs)
        is_built_in = curve.model_dump() == _built_in_equipment(settings).get(name)
        if size_kw == 0 or is_built_in:
            continue
        capital_per_kw = curve.capital_for(size_kw) / size_kw
        if capital_per_kw > dearest_plausible_per_kw:
            yield (
                f"The equipment {name!r} comes to {number(capital_per_kw)} {settings.currency}/kW at "
                f"{number(size_kw)} kW, which is implausibly high. Its capital was taken to be for "
                f"{number(curve.at_kw)} kW: if it is the price of a whole unit, put that unit's size in "
                f"equipment.{name}.at_kw."
            )


def _largest_size_kw(equipment_name: str, inputs: Inputs) -> float:
    """The largest unit of this equipment in any design that is compared. It is zero if none has it."""
    settings = inputs.settings
    users = [technology for technology in inputs.technologies.values() if equipment_name in technology.equipment]
    if not users:
        return 0
    peak_demand_kw = 0 if inputs.demand_kw is None else float(inputs.demand_kw.max())
    heat_kw = settings.heat_kw or peak_demand_kw
    if settings.equipment[equipment_name].sized_by == "heat":
        return heat_kw
    return heat_kw * max(_most_power_per_heat(technology, heat_kw) for technology in users)


def _most_power_per_heat(technology: Technology, heat_kw: float) -> float:
    if technology.electric_efficiency_by_size:
        return float(np.divide(*technology.efficiencies_at(heat_kw)))
    lowest_heat, _ = technology.heat_bounds
    _, highest_electric = technology.electric_bounds
    electric = min(highest_electric, technology.max_total_efficiency - lowest_heat)
    return max(0, electric) / lowest_heat
