import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import brentq, minimize

from spatialh2 import InputError, components

KITCHEN_WASTE = "C108H171O63"


def test_pv_at_nominal_conditions():
    assert components.pv_cell_temperature_c(800, 20) == pytest.approx(38.20, rel=1e-3)
    assert components.pv_kw([0, 800], 20, 1) == pytest.approx([0, 0.6955], rel=1e-3)
    assert components.pv_kw(800, 20, 3, derating=1, power_per_kelvin=0) == pytest.approx(2.4)


@pytest.mark.parametrize("latitude", [30, -30])
def test_panels_face_the_equator(latitude):
    noon = pd.Timestamp("2021-03-20 12:07", tz="UTC")  # of an equinox, when the beam meets such panels squarely
    beam = {
        "ghi": 900 * np.cos(np.radians(30)),
        "dni": 900,
        "dhi": 0,
        "latitude": latitude,
        "longitude": 0,
        "albedo": 0,
    }
    assert components.pv_in_plane_w_per_m2(noon, **beam) == pytest.approx([900], rel=1e-3)
    away = components.pv_in_plane_w_per_m2(noon, **beam, azimuth_degrees=0 if latitude > 0 else 180)
    assert away == pytest.approx([450], rel=1e-2)


def test_electrolyser_curve():
    flows = components.electrolyser_kg_per_hour([0.33, 0.5, 1, 4], 1)
    assert flows == pytest.approx([0, 0.004175, 0.01665, 0.01665], rel=1e-3)
    assert components.electrolyser_kw([*flows, 1], 1) == pytest.approx([0, 0.5, 0.999, 0.999, 0.999], rel=1e-3)


def test_polarisation_curve():
    volts = components.fuel_cell_volts([0.01, 0.1, 0.3, 0.6, 1])
    assert volts == pytest.approx([0.8883, 0.8095, 0.7550, 0.6952, 0.5726], abs=5e-4)
    assert components.fuel_cell_volts([0, 3, 1e9]) == pytest.approx([1.1695, 0, 0], abs=1e-4)


def test_fuel_cell_at_part_load():
    kw = np.array([0.5, 1, 2])
    assert kw / components.fuel_cell_kg_per_hour(kw, 2) == pytest.approx([21.23, 20.22, 18.48], abs=0.02)
    assert components.fuel_cell_kg_per_hour([9, 0, 1], [2, 2, 0]) == pytest.approx([2 / 18.48, 0, 0], rel=1e-3)


@given(st.floats(0.02, 1))
def test_the_tabulated_part_load_agrees_with_a_root_finder(share):
    volts = components.fuel_cell_volts
    current = brentq(lambda i: i * volts(i) - share * 0.6 * volts(0.6), 0, 0.6)
    assert share / components.fuel_cell_kg_per_hour(share, 1) == pytest.approx(26.589 * volts(current), rel=2e-5)


def test_tank_limits():
    assert components.tank_level_kg(5, [-9, -1, 1, 9], 10) == pytest.approx([0.5, 4, 6, 9.5])
    assert components.tank_level_kg(0, -1, 10) == 0  # and none appears to lift it to its floor


def test_gasifier_reference_gases():
    gas = components.gasifier_equilibrium(KITCHEN_WASTE, 0.7, 600, 230)
    assert gas[2:] == pytest.approx([0.184, 0.013, 0.402, 0.401], abs=0.003)
    assert gas.kg_h2_per_kg == pytest.approx(0.00595, rel=0.02)
    assert gas.most_kg_h2_per_kg == pytest.approx(0.058, abs=5e-4)
    assert components.gasifier_equilibrium("C6H12O6", 0.9, 600, 230).h2_share == pytest.approx(0.470, abs=0.003)


@pytest.mark.parametrize(("moisture", "celsius", "bar"), [(0.7, 600, 230), (0.9, 750, 250), (0.5, 1000, 30)])
def test_gasifier_agrees_with_gibbs_minimisation(moisture, celsius, bar):
    kelvin, atoms = celsius + 273.15, np.array([[0, 1, 1, 1, 0], [2, 0, 0, 4, 2], [0, 1, 2, 0, 1]])  # H2 CO CO2 CH4 H2O
    feed = 1000 * ((1 - moisture) / 180.156 * np.array([6, 12, 6]) + moisture / 18.015 * np.array([0, 2, 1]))
    energies = np.array([0, 0, 4.036 - 4400 / kelvin, 30.114 - 26_830 / kelvin, 0])
    moles = minimize(
        lambda n: n @ (energies + np.log(bar * n / n.sum())),
        np.full(5, 5.0),
        method="SLSQP",
        bounds=[(1e-9, None)] * 5,
        constraints={"type": "eq", "fun": lambda n: atoms @ n - feed},
        tol=1e-12,
    ).x
    gas = components.gasifier_equilibrium("C6H12O6", moisture, celsius, bar)
    assert gas[2:] == pytest.approx(moles[:4] / moles[:4].sum(), abs=1e-4)
    assert gas.kg_h2_per_kg == pytest.approx(moles[0] * 2.016e-3, rel=1e-3)


@given(st.floats(0.4, 0.999), st.floats(0.1, 1000))
def test_gasifier_on_arrays_stays_below_its_ceiling(moisture, bar):
    gas = components.gasifier_equilibrium(KITCHEN_WASTE, moisture, [300, 600, 1200], bar)
    assert (np.array(gas) > -1e-12).all()
    assert (gas.kg_h2_per_kg <= gas.most_kg_h2_per_kg * (1 + 1e-9)).all()


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: components.pv_kw(800, 293, 1), "air_c should lie between"),
        (lambda: components.pv_kw([1, 2], [1, 2, 3], 1), "one shape"),
        (lambda: components.pv_kw(800, 20, 1, derate=1), "derating"),
        (lambda: components.pv_in_plane_w_per_m2(["2021-06-01 12:00"], 800, latitude=0, longitude=0), "time zone"),
        (lambda: components.electrolyser_kg_per_hour(1, -1), "rated_kw"),
        (lambda: components.fuel_cell_kg_per_hour(1, 1, rated_a_per_cm2=1.5), "power peaks at 1"),
        (lambda: components.gasifier_equilibrium("C5H7NO2", 0.7, 600, 230), "other elements"),
        (lambda: components.gasifier_equilibrium("CO2", 0.7, 600, 230), "no fuel"),
        (lambda: components.gasifier_equilibrium("C", 0.1, 600, 230), "too dry"),
    ],
)
def test_bad_arguments(call, words):
    with pytest.raises(InputError, match=words):
        call()
