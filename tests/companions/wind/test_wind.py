import json
import math

import numpy as np
import numpy_financial as npf
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import integrate, optimize, stats

import spatialh2
from spatialh2.common.errors import InputError

THREE_SPEEDS = {"rated_kw": 100, "cut_in_m_per_s": 3.5, "rated_m_per_s": 10, "cut_out_m_per_s": 20}
CURVE = [[3, 0], [6, 20], [11, 100], [25, 100]]
BASE = {"wind": {"mean_speed_m_per_s": 7}, "turbine": THREE_SPEEDS}


def hourly(speeds, start="2021-01-01", name="speed"):
    return pd.DataFrame({name: speeds}, pd.date_range(start, periods=len(speeds), freq="h"))


def of_series(file, overrides=None):
    return spatialh2.wind({"wind": {"file": file}, "turbine": {"curve": CURVE}}, overrides)


def power_kw(speeds):
    return np.interp(speeds, *np.transpose(CURVE), left=0, right=0)


def notes(result):
    return " ".join(result.notes)


@settings(max_examples=15)
@given(st.floats(1, 4), st.floats(4, 12), st.floats(0, 5), st.floats(8, 14), st.floats(14, 30))
def test_three_speeds_give_the_closed_form(shape, scale, cut_in, rated, cut_out):
    turbine = {"rated_kw": 50, "count": 3, "cut_in_m_per_s": cut_in, "rated_m_per_s": rated, "cut_out_m_per_s": cut_out}
    result = spatialh2.wind({"wind": {"weibull_shape": shape, "weibull_scale_m_per_s": scale}, "turbine": turbine})
    a, b, c = ((speed / scale) ** shape for speed in (cut_in, rated, cut_out))
    factor = (math.exp(-a) - math.exp(-b)) / (b - a) - math.exp(-c)
    assert result.first_year_kwh == pytest.approx(150 * 8760 * factor, rel=1e-5)


@pytest.mark.parametrize("density", [1.225, 1.0, 1.35])
def test_a_power_curve_with_shear_air_and_losses_against_quadrature(density):
    wind = {"mean_speed_m_per_s": 6, "weibull_shape": 2, "height_m": 10, "air_density_kg_per_m3": density}
    result = spatialh2.wind({"wind": wind, "turbine": {"curve": CURVE, "hub_height_m": 80}}, {"energy.loss_share": 0.1})
    mean, felt = 6 * 8 ** (1 / 7), (density / 1.225) ** (1 / 3)
    pdf = stats.rayleigh(scale=mean / math.sqrt(math.pi / 2)).pdf
    kw = integrate.quad(lambda v: pdf(v) * power_kw(min(v * felt, 25)), 0, 25, points=np.array([3, 6, 11]) / felt)[0]
    assert (result.mean_speed_m_per_s, result.first_year_kwh) == pytest.approx((mean, 0.9 * 8760 * kw), rel=1e-6)
    assert "assumed for open land" in notes(result)


def test_a_small_case_by_hand():
    """A steady 20 kW, fading by 20% a year, into a 16 kW electrolyser that lasts two years of three."""
    costs = {
        "turbine_capital_per_kw": 100,
        "installation_share": 0.5,
        "converter_capital_per_kw": 0,
        "upkeep_share": 0.1,
    }
    unit = {"size_kw": 16, "kwh_per_kg": 43.8, "rectifier_efficiency": 0.5, "capital_per_kw": 500, "life_years": 2}
    overrides = {"life_years": 3, "degradation_per_year": 0.2, "discount_rate": 0.1, "costs": costs}
    result = of_series(hourly([6.0] * 48), overrides | {"electrolyser": unit | {"other_cost_per_kg": 1}})
    kg, upkeep = np.array([0, 1600, 1600, 1280]), 1500 + 480
    cost = np.array([15_000 + 8000, upkeep, upkeep + 8000, upkeep]) + kg
    assert list(result.years["hydrogen_kg"]) == pytest.approx(kg)
    assert list(result.years["hydrogen_cost"]) == pytest.approx(cost)
    assert result.lcoh_per_kg == pytest.approx(npf.npv(0.1, cost) / npf.npv(0.1, kg))
    assert result.hydrogen_kg_per_day == pytest.approx(npf.pmt(0.1, 3, -npf.npv(0.1, kg)) / 365)
    assert result.costs["lcoh_per_kg"].sum() == pytest.approx(result.lcoh_per_kg)
    assert (result.weibull_shape, result.hydrogen_payback_years) == (None, None)
    assert "sensor stuck" in notes(result)


@pytest.mark.parametrize("use", ["electricity", "hydrogen"])
def test_value_and_return_against_numpy_financial(use):
    result = spatialh2.wind("lutak", {"discount_rate": 0.07, "degradation_per_year": 0.016, "life_years": 25})
    flows = result.years[f"{use}_cash_flow"]
    assert getattr(result, f"{use}_npv") == pytest.approx(npf.npv(0.07, flows))
    assert getattr(result, f"{use}_irr") == pytest.approx(npf.irr(flows), abs=1e-12)


def test_a_plant_that_ends_in_losses_has_no_single_return():
    result = spatialh2.wind("lutak", {"degradation_per_year": 0.1})
    roots = np.roots(result.years["electricity_cash_flow"])
    assert ((roots.imag == 0) & (roots.real > 0)).sum() == 2
    assert result.summary()["electricity_irr"] is None
    assert "no single rate of return" in repr(result)


def test_a_large_table_agrees_with_single_runs():
    vary = {
        "degradation_per_year": {"min": 0, "max": 0.06, "step": 0.0025},
        "discount_rate": np.linspace(0, 0.1, 20),
        "displaced_kg_co2_per_kwh": {"max": 0.9, "step": 0.1},
        "hydrogen_price_per_kg": [5, 9],
    }
    small = {"electrolyser.size_kw": 70}
    cases = spatialh2.wind("lutak", small | {"vary": vary}).cases
    assert len(cases.drop_duplicates(list(vary))) == 10_000
    for _, case in cases.sample(6, random_state=1).iterrows():
        alone = pd.Series(spatialh2.wind("lutak", small | case[:4].to_dict()).summary())[case.index[4:]]
        assert list(alone.astype(float)) == pytest.approx(list(case[4:]), nan_ok=True)


@pytest.mark.parametrize(("capital_per_kw", "min_load"), [(100, 0), (1500, 0), (6000, 0), (1500, 0.2), (400, 0.4)])
def test_the_least_cost_size_against_every_corner(capital_per_kw, min_load):
    speeds = 7 * np.random.default_rng(3).weibull(2, 150)
    unit = {"capital_per_kw": capital_per_kw, "min_load_share": min_load, "least_cost": True}
    result = of_series(hourly(speeds), {"electrolyser": unit, "degradation_per_year": 0.02, "life_years": 8})
    power, factors = power_kw(speeds) * 0.98 ** np.arange(8)[:, None], 1.05 ** -np.arange(1, 9)

    def cost_per_kg(size):
        kg = np.where(power >= min_load * size, np.minimum(power, size), 0).mean(axis=1) * 8760 * 0.9 / 55.6
        replaced = 6363.5 + capital_per_kw * size
        return ((140_000 + replaced) * (1 + 0.06 * factors.sum()) + replaced * factors[6]) / (kg @ factors)

    corners = np.unique([power, power / (min_load or 1) * (1 - 1e-12)])
    assert result.lcoh_per_kg == pytest.approx(min(map(cost_per_kg, corners[(corners > 0) & (corners <= 100)])), 1e-6)
    assert result.lcoh_per_kg == pytest.approx(cost_per_kg(result.electrolyser_kw))
    assert result.electrolyser_kw == result.least_cost_electrolyser_kw


def test_the_best_size_is_reported_but_not_imposed():
    dear = {"electrolyser.capital_per_kw": 2500}
    result = spatialh2.wind(BASE, dear)
    found = optimize.minimize_scalar(
        lambda size: spatialh2.wind(BASE, dear | {"electrolyser.size_kw": size}).lcoh_per_kg,
        bounds=(10, 100),
        options={"xatol": 0.05},
    )
    assert result.electrolyser_kw == 100
    assert result.least_cost_electrolyser_kw == pytest.approx(found.x, abs=0.1)
    assert "electrolyser.least_cost = true" in repr(result)


def test_the_examples_energy_follows_the_wind_and_the_turbine(tmp_path):
    copy = spatialh2.copy_example("lutak", tmp_path)
    copy.write_text(copy.read_text().replace("count = 1", "count = 4"))
    lutak, four = spatialh2.wind("lutak"), spatialh2.wind(copy)
    windier = spatialh2.wind("lutak", {"wind.mean_speed_m_per_s": 8})
    assert four.first_year_kwh == pytest.approx(4 * 338_936, rel=1e-5)
    assert windier.first_year_kwh / windier.modelled_kwh == pytest.approx(338_936 / lutak.modelled_kwh, rel=1e-5)
    own = spatialh2.wind("lutak", {"wind.mean_speed_m_per_s": 8, "energy.first_year_kwh": 400_000})
    assert own.first_year_kwh == pytest.approx(400_000)
    assert "does not change the energy" in notes(own)
    assert spatialh2.wind("lutak", {"energy.loss_share": 0}).first_year_kwh == pytest.approx(lutak.modelled_kwh)


def test_a_given_energy_is_never_scaled(tmp_path):
    copy = spatialh2.copy_example("lutak", tmp_path)
    edited = copy.read_text().replace("= 6.8985", "= 9").replace("#   first_year_kwh = 338936", "first_year_kwh = 5e5")
    copy.write_text(edited)
    with pytest.raises(InputError, match="loss_share and first_year_kwh exclude each other"):
        spatialh2.wind(copy)
    copy.write_text(edited.replace("\nloss_share", "\n# loss_share"))
    assert spatialh2.wind(copy).first_year_kwh == pytest.approx(500_000, rel=1e-12)


def test_the_examples_height_serves_its_mean_speed_but_not_a_file():
    assert spatialh2.wind("lutak", {"turbine.hub_height_m": 80}).mean_speed_m_per_s == pytest.approx(
        6.8985 * 2 ** (1 / 7)
    )
    mast = {"wind.file": hourly([6, 8], name="WS_10m"), "wind.shear_exponent": 0.5}
    assert spatialh2.wind("lutak", mast).mean_speed_m_per_s == pytest.approx(14)
    assert spatialh2.wind("lutak", {"wind.height_m": 40} | mast).mean_speed_m_per_s == pytest.approx(7)


def test_calms_count_in_the_energy_but_not_in_the_fit():
    blowing = 8 * np.random.default_rng(1).weibull(2.2, 3000)
    result = of_series(hourly(np.random.default_rng(2).permutation([*blowing, *[0] * 1000])))
    shape, _, scale = stats.weibull_min.fit(blowing, floc=0)
    assert (result.weibull_shape, result.weibull_scale_m_per_s) == pytest.approx((shape, scale), rel=1e-4)
    assert result.first_year_kwh == pytest.approx(0.75 * 8760 * power_kw(blowing).mean())
    assert "25% of the time is calm" in notes(result)
    assert "nothing of Jul, Aug" in notes(result)


def test_marks_for_no_reading_are_left_out_and_other_nonsense_is_refused():
    result = of_series(hourly([6, -999, 9999, 99.9, "NA", None, 9.99, -999.0, "7"]))
    assert result.mean_speed_m_per_s == pytest.approx((6 + 9.99 + 7) / 3)
    assert "6 of 9 intervals" in notes(result)
    for odd in -1, 6999, "calm":
        with pytest.raises(InputError, match=r"row 2.*wind\.missing_values"):
            of_series(hourly([6, odd, 8]))
        assert of_series(hourly([6, odd, 8]), {"wind.missing_values": odd}).mean_speed_m_per_s == 7


@pytest.mark.parametrize(
    ("header", "overrides", "mean"),
    [
        ("Wind speed (km/h)", {}, 5),
        ("ws_kmh", {}, 5),
        ("WindSpeedMph", {}, 18 * 1609.344 / 3600),
        ("Wind [kn]", {}, 9.26),
        ("speed", {"wind.speed_unit": "knots"}, 9.26),
        ("10 min wind speed m/s", {"turbine.hub_height_m": 80}, 18),
        ("WS_20mAvg", {"turbine.hub_height_m": 80, "wind.shear_exponent": 0.5}, 36),
    ],
)
def test_units_and_heights_in_a_header(header, overrides, mean):
    frame = hourly([12, 24], name=header).assign(**{"Wind direction": 90, "wind_speed_max": 30, "Gust (m/s)": 31})
    assert of_series(frame, overrides).mean_speed_m_per_s == pytest.approx(mean)


def test_a_gap_in_the_windy_season_is_noted_and_can_be_balanced():
    year = hourly(np.full(8760, 6.0))
    year.loc["2021-01", "speed"] = 12
    gappy = year.drop(year.loc["2021-01-09":"2021-01-31"].index)
    plain, balanced = of_series(gappy), of_series(gappy, {"wind.balance_months": True})
    assert balanced.first_year_kwh == pytest.approx(24 * (31 * 100 + 334 * 20))
    assert plain.first_year_kwh == pytest.approx(8760 * (8 * 100 + 334 * 20) / 342)
    assert "would give 23% more energy" in notes(plain)
    assert "longest gap is 23 days" in notes(plain)
    assert list(plain.months.iloc[0]) == ["Jan", pytest.approx(8), 12, 1]


@pytest.mark.parametrize(
    "text",
    [
        "Wind speed (m/s),Power (kW),Cp\n3,0,0\n6,20,0.4\n11,100,0.3\n25,100,0.1",
        "Synthetic turbine\nv;P [MW]\n25;0,1\n11;0,1\n6;0,02\n3;-0,001",
        "Wind Speed [m/s];Power [MW];Cp [-]\n-;-;-\n3,0;0,0;0,0\n6,0;0,02;0,4\n11,0;0,1;0,3\n25,0;0,1;0,1",
        "speed,power\nkm/h,W\n10.8,0\n21.6,20000\n39.6,100000\n90,100000",
    ],
)
def test_power_curve_files(tmp_path, text):
    (tmp_path / "curve.csv").write_text(text)
    from_file = spatialh2.wind("lutak", {"turbine.file": tmp_path / "curve.csv"})
    assert from_file.modelled_kwh == pytest.approx(spatialh2.wind("lutak", {"turbine.curve": CURVE}).modelled_kwh)


def test_the_ten_minute_file(real_data):
    path = real_data("weather/turbine_scada_2018.csv")
    result, speeds = of_series(path), pd.read_csv(path, encoding="latin-1")["Wind Speed (m/s)"]
    assert result.mean_speed_m_per_s == pytest.approx(7.56, abs=0.005)
    assert result.first_year_kwh == pytest.approx(8760 * power_kw(speeds).mean())
    assert "2,030 of 52,560 intervals" in notes(result)


def test_the_file_with_two_heights(real_data):
    path = real_data("weather/wind_hourly_2010.csv")
    low, high = (pd.read_csv(path, header=[0, 1])["wind_speed"][height].mean() for height in ("10", "80"))
    result = of_series(path, {"turbine.hub_height_m": 120})
    assert result.mean_speed_m_per_s == pytest.approx(high * 1.5 ** math.log(high / low, 8))
    assert of_series(path, {"wind.height_m": 10}).mean_speed_m_per_s == pytest.approx(low)
    assert "no reading" not in notes(result)


@pytest.mark.parametrize(
    ("overrides", "message"),
    [
        ({"turbine.cut_in_m_per_s": 12}, r"must rise from cut_in_m_per_s \(12\) to rated_m_per_s \(10\)"),
        ({"turbine.cut_out_m_per_s": 9}, "must rise"),
        ({"turbine.rated_kw": None}, "add rated_kw"),
        ({"turbine.curve": [[3, 0], [12, 2000]]}, "peaks at 2,000 kW, but turbine.rated_kw is 100"),
        ({"turbine.curve": [[3, 0], [3, 100]]}, "3 m/s twice"),
        ({"turbine.curve": [[3, 0], [9, 0]]}, "a peak from"),
        ({"turbine.file": pd.DataFrame({"speed": [3, 9], "a": 1, "b": 2})}, "set turbine.power_column"),
        ({"wind": {}}, "give one of mean_speed_m_per_s"),
        ({"wind": {"mean_speed_m_per_s": 6, "weibull_scale_m_per_s": 7}}, "exclude each other"),
        ({"wind.weibull_scale_m_per_s": 7}, "needs weibull_shape"),
        ({"wind.file": hourly([0, 1, 2])}, "gives no power"),
        ({"wind.file": hourly([None, -999])}, "no reading in it"),
        ({"wind.file": hourly([5, 6]).assign(speed_2=4)}, "set wind.speed_column"),
        ({"discount_rate": 5}, "for 5%, write 0.05"),
        ({"vary.discount_rate": {"min": 0.1, "max": 0}}, r"vary.discount_rate: max \(0\) is below"),
        ({"life_years": 0}, "life_years"),
        ({"energy.first_year_kwh": 1e6}, "capacity factor of 110%"),
        ({"electrolyser.size_kw": 1000, "electrolyser.min_load_share": 0.2}, "hardly ever run"),
        ({"vary.discount_rate": {"from": 0, "to": 0.1}}, "write a range as"),
        ({"vary.discount_rate": {"max": 0.1, "step": 2e-5}}, "270,054 cases is over the limit"),
    ],
)
def test_bad_input(overrides, message):
    with pytest.raises(InputError, match=message):
        spatialh2.wind("lutak", overrides)


def test_the_command_saves_a_case_that_runs_again(tmp_path, run):
    hostile = "<script>alert(1)</script>"
    hourly([5, 9, 12, 7], name=hostile).to_csv(tmp_path / "=mast.csv")
    changes = [f"wind.file={tmp_path / '=mast.csv'}", f"name={hostile}", "currency=<i>", f"turbine.curve={CURVE}"]
    changes.append("hydrogen_price_per_kg=0")
    arguments = [word for change in changes for word in ("--set", change)]
    status, out, _ = run("wind", "lutak", "--out", tmp_path / "out", *arguments)
    assert (status, "Hydrogen costs" in out) == (0, True)
    summary, page = (
        json.loads((tmp_path / "out/summary.json").read_text()),
        (tmp_path / "out/report.html").read_text("utf-8"),
    )
    assert summary["hydrogen_irr"] is None
    assert {"cases.csv", "months.png", "case_costs.png"} <= set(summary["files"])
    assert hostile not in page
    assert "<i>" not in page
    assert "'=mast.csv" in (tmp_path / "out/assumptions.csv").read_text("utf-8")
    again = spatialh2.wind(tmp_path / "out/scenario.toml")
    assert (again.lcoh_per_kg, again.hydrogen_kg_per_day) == (summary["lcoh_per_kg"], summary["hydrogen_kg_per_day"])
    assert "4 readings 1 h apart" in again._settings.findings().sentences[0]
