"""A PEM fuel cell: its polarisation curve, and from that its use of hydrogen at part load.

The equations and their fitted coefficients are those of Takatsu (2020), with the corrections that
docs/offgrid-errata.md lists. In them, i is the current density in A/cm² and T the temperature in K.
"""

import numpy as np

from spatialh2.common.array_types import Floats
from spatialh2.common.constants import ZERO_CELSIUS_KELVIN
from spatialh2.common.errors import InputError
from spatialh2.companions.offgrid.settings.equipment import Cell

_FARADAY_C_PER_MOL = 96_485.33
_GAS_CONSTANT_J_PER_MOL_K = 8.314462618
_ELECTRONS_PER_MOLECULE = 2
_KWH_PER_KG_VOLT = 26.589  # the charge of a kg of hydrogen, at two electrons for each molecule

# The membrane's effective water content is its own, less an offset, less so much for each A/cm².
_WATER_OFFSET = 0.634
_WATER_LOST_PER_A_PER_CM2 = 3
_SHARE_OF_DRYING_CURRENT = 0.999  # short of 1, where the membrane's resistance has a pole
_MEMBRANE_REFERENCE_KELVIN = 303
_TRANSPORT_FIT_BREAK_KELVIN = 312.5

_CURVE_PIECES = 1024  # more would follow the polarisation curve more closely, and take more of the processor's cache
_CURRENTS_PER_PIECE = 8  # at which the polarisation curve is sampled, so that inverting it adds little error


def cell_volts(a_per_cm2: Floats, cell: Cell) -> Floats:
    """One cell's reversible voltage less its three losses. It is zero at currents that the cell cannot deliver."""
    kelvin = cell.temperature_c + ZERO_CELSIUS_KELVIN
    water = cell.membrane_water - _WATER_OFFSET
    current = np.minimum(a_per_cm2, _SHARE_OF_DRYING_CURRENT * water / _WATER_LOST_PER_A_PER_CM2)
    activation_loss = _activation_loss_volts(current, cell.exchange_a_per_cm2, kelvin)
    ohmic_loss = _membrane_ohm_cm(current, water, kelvin) * cell.membrane_cm * current
    transport_loss = _transport_loss_volts(current, cell.temperature_c)
    return np.maximum(_reversible_volts(kelvin) - activation_loss - ohmic_loss - transport_loss, 0)


def _reversible_volts(kelvin: float) -> float:
    """E = -ΔG / 2F, with the Gibbs energy of the reaction a straight line in T."""
    gibbs_j_per_mol = 244_276.6 - 52.64 * kelvin
    return gibbs_j_per_mol / (_ELECTRONS_PER_MOLECULE * _FARADAY_C_PER_MOL)


def _activation_loss_volts(a_per_cm2: Floats, exchange_a_per_cm2: float, kelvin: float) -> Floats:
    """Tafel's equation, (RT / F) ln(i / i0), with no loss below the exchange current density i0."""
    tafel_slope = _GAS_CONSTANT_J_PER_MOL_K * kelvin / _FARADAY_C_PER_MOL
    return tafel_slope * np.log(np.maximum(a_per_cm2 / exchange_a_per_cm2, 1))


def _membrane_ohm_cm(a_per_cm2: Floats, water: float, kelvin: float) -> Floats:
    """The membrane's resistivity. `water` is its water content λ less 0.634.

    r = 181.6 [1 + 0.03 i + 0.062 (T / 303)² i^2.5] / [(λ - 0.634 - 3 i) exp(4.18 (T - 303) / T)]
    """
    relative_temperature = kelvin / _MEMBRANE_REFERENCE_KELVIN
    current_factor = 1 + 0.03 * a_per_cm2 + 0.062 * relative_temperature**2 * a_per_cm2**2.5
    effective_water = water - _WATER_LOST_PER_A_PER_CM2 * a_per_cm2
    temperature_factor = np.exp(4.18 * (kelvin - _MEMBRANE_REFERENCE_KELVIN) / kelvin)
    return 181.6 * current_factor / (effective_water * temperature_factor)


def _transport_loss_volts(a_per_cm2: Floats, temperature_c: float) -> Floats:
    """The loss to mass transport, m exp(8 i), where m is fitted to the temperature by two straight lines."""
    if temperature_c + ZERO_CELSIUS_KELVIN > _TRANSPORT_FIT_BREAK_KELVIN:
        coefficient_volts = 1.1e-4 - 1.2e-6 * temperature_c
    else:
        coefficient_volts = 3.3e-3 - 8.2e-5 * temperature_c
    return coefficient_volts * np.exp(8 * a_per_cm2)


def part_load_curve(cell: Cell) -> Floats:
    """Hydrogen in kg/h for each kW of rating, at evenly spaced loads from none to full.

    The hydrogen used follows the current, so this inverts the curve of power against current.
    """
    # Squaring crowds the samples at low currents, where the voltage changes fastest.
    currents = cell.rated_a_per_cm2 * np.linspace(0, 1, _CURRENTS_PER_PIECE * _CURVE_PIECES) ** 2
    w_per_cm2 = currents * cell_volts(currents, cell)
    if (np.diff(w_per_cm2) <= 0).any():
        raise InputError(
            f"The fuel cell's power peaks at {currents[w_per_cm2.argmax()]:.2g} A/cm², below its rated "
            f"{cell.rated_a_per_cm2:g}. Lower fuel_cell.rated_a_per_cm2."
        )
    rated_w_per_cm2 = w_per_cm2[-1]
    even_loads = np.linspace(0, rated_w_per_cm2, _CURVE_PIECES + 1)
    currents_at_loads = np.interp(even_loads, w_per_cm2, currents)
    return currents_at_loads / (_KWH_PER_KG_VOLT * rated_w_per_cm2)


def hydrogen_used_kg(wanted_kw: Floats, rated_kw: Floats | float, curve: Floats) -> Floats:
    """The hydrogen for an hour at the power wanted, or at the rating if that is less."""
    output_kw = np.minimum(wanted_kw, rated_kw)
    load_share = output_kw / np.where(rated_kw > 0, rated_kw, 1)
    curve_load_shares = np.linspace(0, 1, len(curve))
    return rated_kw * np.interp(load_share, curve_load_shares, curve)
