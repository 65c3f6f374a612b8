"""Notes on whatever is doubtful about the fuels, the prices and the plants."""

from collections.abc import Iterator

from spatialh2.companions.chp.inputs.reading import Inputs
from spatialh2.companions.chp.model.comparison import Comparison
from spatialh2.companions.chp.settings.document import ChpSettings, paper
from spatialh2.companions.chp.settings.fuel import Fuel
from spatialh2.companions.chp.settings.technology import Equipment, Technology
from spatialh2.reports.text.wording import joined, number

# What deserves a note. Each trades needless notes against missed faults, and none changes a figure.
_NOTABLE_ANALYSIS_ERROR = 0.01
_MUCH_ASH = 0.5
_VERY_WET = 0.65
_VERY_DRY = 0.01
_DEAR_CAPITAL_PER_KW = 10_000
_DEAR_ENERGY_PER_KWH = 0.5  # energy dearer than this betrays a small unit of money, in which capital is dearer too

_ANALYSIS_DECIMALS = 9  # so that an analysis of just 101% is not over its limit by a rounding error
_PAPER_CURRENCY = "CAD"


def input_notes(inputs: Inputs) -> list[str]:
    """The notes that need nothing to be ranked: on the fuels, the paper's prices and the equipment."""
    notes: list[str] = []
    for name, fuel in inputs.fuels.items():
        notes += _fuel_notes(name, fuel)
    notes += _paper_price_notes(inputs)
    notes += _unused_equipment_notes(inputs.settings)
    notes += _dear_equipment_notes(inputs)
    return notes


def oversize_notes(comparison: Comparison) -> list[str]:
    """A note for each technology that has a design larger than any plant known."""
    greatest_power_kw = comparison.fronts.groupby("technology")["power_kw"].max()
    notes = []
    for name, technology in comparison.inputs.technologies.items():
        output_kw = greatest_power_kw[name] + comparison.settings.heat_kw
        if technology.largest_kw and output_kw > technology.largest_kw:
            notes.append(
                f"The technology {name!r} reaches {number(output_kw)} kW of heat and power, over its "
                f"largest_kw of {number(technology.largest_kw)}. It was ranked all the same."
            )
    return notes


def capital_warning(inputs: Inputs) -> str:
    """Warn that the paper's capital curves are very low. Empty once the user has replaced every curve in use."""
    in_use = {name for technology in inputs.technologies.values() for name in technology.equipment}
    unchanged = []
    for name, paper_curve in paper()["equipment"].items():
        if name in in_use and inputs.settings.equipment[name] == Equipment(**paper_curve):
            unchanged.append(name)
    if not unchanged:
        return ""
    return (
        f"Capital for the {joined(unchanged, len(unchanged))} follows the paper's curves, which are very low (31 "
        "CAD/kW for a 5 MW boiler, and no gasifier). Replace them under [equipment] before you rely on a cost."
    )


def _fuel_notes(name: str, fuel: Fuel) -> Iterator[str]:
    subject = f"The fuel {name!r}"
    total = f"{100 * fuel.analysis_total:.4g}%"
    moisture = f"{100 * fuel.moisture:.4g}%"
    if round(fuel.analysis_error, _ANALYSIS_DECIMALS) > _NOTABLE_ANALYSIS_ERROR:
        yield f"{subject} has an analysis that adds up to {total}, not 100%. It was used as given."
    if fuel.ash is None and fuel.analysis_total < 1 - _MUCH_ASH:
        yield f"{subject} has elements that add up to only {total}. The rest was taken for ash."
    if fuel.moisture > _VERY_WET:
        yield f"{subject} is {moisture} water, and may not keep a flame without drying. It was ranked as it is."
    if 0 < fuel.moisture < _VERY_DRY:
        yield f"{subject} is only {moisture} water. Check the unit of its moisture."


def _paper_price_notes(inputs: Inputs) -> Iterator[str]:
    """Warn of the paper's capital curves, and of its prices in a case that has another currency."""
    warning = capital_warning(inputs)
    if warning:
        yield warning
    uses_paper_curve = bool(warning)
    uses_paper_fuel = any(fuel.model_dump() == paper()["fuels"].get(name) for name, fuel in inputs.fuels.items())
    currency = inputs.settings.currency
    if currency != _PAPER_CURRENCY and (uses_paper_curve or uses_paper_fuel):
        yield f"The paper's prices and capital curves are in {_PAPER_CURRENCY}, and were not converted to {currency}."


def _unused_equipment_notes(settings: ChpSettings) -> Iterator[str]:
    """Point out equipment that the user added, but that belongs to no technology."""
    listed = {name for technology in settings.technologies.values() for name in technology.equipment}
    added = settings.equipment.keys() - paper()["equipment"].keys()
    for name in sorted(added - listed):
        yield f"No technology lists the equipment {name!r}, so its cost is not counted."


def _dear_equipment_notes(inputs: Inputs) -> Iterator[str]:
    """Point out a user's curve that is so dear that a whole unit's price may have been given for a kW's."""
    settings = inputs.settings
    energy_price = max(settings.electricity_price_per_kwh, settings.heat_price_per_kwh)
    dearest_plausible_per_kw = _DEAR_CAPITAL_PER_KW * max(1, energy_price / _DEAR_ENERGY_PER_KWH)
    for name, curve in settings.equipment.items():
        size_kw = _largest_size_kw(name, inputs)
        is_from_paper = curve.model_dump() == paper()["equipment"].get(name)
        if size_kw == 0 or is_from_paper:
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
    if settings.equipment[equipment_name].sized_by == "heat":
        return settings.heat_kw
    return settings.heat_kw * max(_most_power_per_heat(technology) for technology in users)


def _most_power_per_heat(technology: Technology) -> float:
    lowest_heat, _ = technology.heat_efficiency
    _, highest_electric = technology.electric_efficiency
    electric = min(highest_electric, technology.max_total_efficiency - lowest_heat)
    return max(0, electric) / lowest_heat
