"""A PEM fuel cell: its polarisation curve, and from that its use of hydrogen at part load."""

import numpy as np

from spatialh2.common.array_types import Floats
from spatialh2.common.errors import InputError
from spatialh2.companions.offgrid.settings.equipment import Cell

_FARADAY = 96_485.33
_GAS_CONSTANT = 8.314462618
_KWH_PER_KG_VOLT = 26.589  # two electrons for each molecule
_STEPS = 1024


def volts(a_per_cm2: Floats, cell: Cell) -> Floats:
    """Zero at currents that the cell cannot deliver."""
    kelvin, water = cell.temperature_c + 273.15, cell.membrane_water - 0.634
    i = np.minimum(a_per_cm2, 0.999 * water / 3)  # the membrane's resistance has a pole there
    reversible = (244_276.6 - 52.64 * kelvin) / (2 * _FARADAY)
    activation = _GAS_CONSTANT * kelvin / _FARADAY * np.log(np.maximum(i / cell.exchange_a_per_cm2, 1))
    ohm_cm = 181.6 * (1 + 0.03 * i + 0.062 * (kelvin / 303) ** 2 * i**2.5)
    ohm_cm /= (water - 3 * i) * np.exp(4.18 * (kelvin - 303) / kelvin)
    transport = 1.1e-4 - 1.2e-6 * cell.temperature_c if kelvin > 312.5 else 3.3e-3 - 8.2e-5 * cell.temperature_c
    return np.maximum(reversible - activation - ohm_cm * cell.membrane_cm * i - transport * np.exp(8 * i), 0)


def part_load_curve(cell: Cell) -> Floats:
    """Hydrogen in kg/h for each kW of rating, at evenly spaced loads from none to full."""
    currents = cell.rated_a_per_cm2 * np.linspace(0, 1, 8 * _STEPS) ** 2
    power = currents * volts(currents, cell)
    if (np.diff(power) <= 0).any():
        raise InputError(
            f"The fuel cell's power peaks at {currents[power.argmax()]:.2g} A/cm², below its rated "
            f"{cell.rated_a_per_cm2:g}. Lower fuel_cell.rated_a_per_cm2."
        )
    return np.interp(np.linspace(0, power[-1], _STEPS + 1), power, currents) / (_KWH_PER_KG_VOLT * power[-1])


def burnt_kg(wanted_kw: Floats, rated_kw: Floats | float, curve: Floats) -> Floats:
    """The hydrogen for an hour at the power wanted, or at the rating if that is less."""
    load_share = np.minimum(wanted_kw, rated_kw) / np.where(rated_kw > 0, rated_kw, 1)
    return rated_kw * np.interp(load_share, np.linspace(0, 1, len(curve)), curve)
