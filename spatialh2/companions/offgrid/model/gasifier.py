"""Wet biomass in supercritical water: the ideal-gas equilibrium of H2, CO, CO2, CH4 and H2O."""

import re
from typing import NamedTuple

import numpy as np

from spatialh2.common.array_types import Floats
from spatialh2.common.errors import InputError

_G_PER_MOL = {"C": 12.011, "H": 1.008, "O": 15.999}
_WATER_G_PER_MOL = 2 * _G_PER_MOL["H"] + _G_PER_MOL["O"]
_ELEMENT = r"([CHO])(\d{1,6}(?:\.\d{1,9})?)?"
_HALVINGS = 80


class Gas(NamedTuple):
    """Hydrogen from a kg of wet feed, and the mole fractions of the dry gas."""

    kg_h2_per_kg: Floats
    most_kg_h2_per_kg: Floats  # if all the methane and CO were reformed
    h2_share: Floats
    co_share: Floats
    co2_share: Floats
    ch4_share: Floats


def _atoms(formula: str) -> dict[str, float]:
    atoms, written = dict.fromkeys(_G_PER_MOL, 0.0), str(formula).replace(" ", "")
    for element, count in re.findall(_ELEMENT, written):
        atoms[element] += float(count or 1)
    if re.sub(_ELEMENT, "", written) or not atoms["C"] or atoms["O"] >= 2 * atoms["C"] + atoms["H"] / 2:
        raise InputError(
            f'The formula {formula!r:.40} is no fuel of carbon, hydrogen and oxygen. Write it as in "C6H12O6" or '
            '"CH1.6O0.7", without other elements.'
        )
    return atoms


def equilibrium(formula: str, moisture: Floats, temperature_c: Floats, pressure_bar: Floats) -> Gas:
    """For any amount of methane the shift reaction is a quadratic. Bisection finds the amount that reforming allows."""
    atoms, kelvin = _atoms(formula), temperature_c + 273.15
    dry = (1 - moisture) / sum(count * _G_PER_MOL[element] for element, count in atoms.items())
    water = moisture / _WATER_G_PER_MOL
    carbon, hydrogen, oxygen = dry * atoms["C"], dry * atoms["H"] / 2 + water, dry * atoms["O"] + water  # kmol per kg
    shift, reforming = np.exp(4400 / kelvin - 4.036), np.exp(30.114 - 26_830 / kelvin)

    def beside(ch4: Floats) -> tuple[Floats, Floats, Floats, Floats]:
        co, h2o = carbon - ch4, oxygen - carbon + ch4  # before the shift
        h2 = hydrogen - 2 * ch4 - h2o
        linear, constant = h2 + shift * (co + h2o), shift * co * h2o
        co2 = 2 * constant / (linear + np.sqrt(np.maximum(linear**2 + 4 * (1 - shift) * constant, 0)))
        return h2 + co2, co - co2, co2, h2o - co2

    most_h2 = hydrogen + 2 * carbon - oxygen
    low, high = np.maximum(carbon - oxygen, 0), np.minimum(np.minimum(carbon, hydrogen / 2), most_h2 / 4)
    if (low >= high).any():
        raise InputError(f"The feed {formula} is too dry for all its carbon to become gas. Raise its moisture.")
    for _ in range(_HALVINGS):
        h2, co, co2, h2o = beside(ch4 := (low + high) / 2)
        forms_more = pressure_bar**2 * co * h2**3 > reforming * ch4 * h2o * (h2 + co + co2 + h2o + ch4) ** 2
        low, high = np.where(forms_more, ch4, low), np.where(forms_more, high, ch4)
    kg_per_kmol, dry_gas = 2 * _G_PER_MOL["H"], h2 + co + co2 + ch4
    most_kg = np.minimum(most_h2, hydrogen) * kg_per_kmol * np.ones_like(h2)
    return Gas(h2 * kg_per_kmol, most_kg, h2 / dry_gas, co / dry_gas, co2 / dry_gas, ch4 / dry_gas)
