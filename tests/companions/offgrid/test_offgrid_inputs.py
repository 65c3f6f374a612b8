from pathlib import Path

import numpy as np
import pandas as pd
import pvlib
import pytest

import spatialh2
from spatialh2 import InputError, components
from spatialh2.companions.offgrid.model.site import prepare_site as prepared
from spatialh2.companions.offgrid.settings.document import OffgridSettings

GREENSBORO = Path(pvlib.__file__).parent / "data" / "723170TYA.CSV"
PLACE = {"latitude": 36.1, "longitude": -79.95}
THESIS_PANELS = {"derating": 0.9, "power_per_kelvin": -0.00258, "noct_c": 44, "sky": "isotropic"}
HOURS = pd.date_range("2001-01-01", periods=8760, freq="h")
SHAPE = 1.0 + np.arange(8760) % 24 + np.arange(8760) // 24 / 1000  # tells each hour from every other


def read(**tables):
    if "file" in tables.get("weather", {}) and "pv_column" not in tables["weather"]:
        tables["pv"] = THESIS_PANELS | tables.get("pv", {})
    site = prepared(OffgridSettings.from_dict(tables))
    return site.system, " ".join(note for record in site.records for note in record.notes)


def load_from(times, values, name="load_kw", **settings):
    system, notes = read(load={"file": pd.DataFrame({name: values}, times), **settings})
    return system.load_kw, notes


def same(ours, expected, atol=1e-9):
    return np.allclose(ours, expected, rtol=0, atol=atol)


@pytest.fixture(scope="module")
def weather():
    """pvlib's Greensboro year, stamped at the start of each hour of local standard time."""
    return pvlib.iotools.read_tmy3(GREENSBORO)[0][["ghi", "dni", "dhi", "temp_air"]].set_axis(HOURS)


@pytest.fixture(scope="module")
def output():
    return read(weather={"file": GREENSBORO})[0].pv_kw_per_kw


def epw_lines(weather):
    head = ["LOCATION,Greensboro,NC,USA,TMY3,723170,36.1,-79.95,-5.0,273", *["COMMENTS,none"] * 7]
    return head + [
        f"1988,{time.month},{time.day},{time.hour + 1},0,?,{air},0,0,0,0,0,0,{ghi},{dni},{dhi}" + ",0" * 19
        for time, ghi, dni, dhi, air in weather.itertuples()
    ]


def test_the_greensboro_reference(weather, output):
    middles = (HOURS + pd.Timedelta(minutes=30)).tz_localize("-05:00")
    in_plane = components.pv_in_plane_w_per_m2(middles, weather["ghi"], weather["dni"], weather["dhi"], **PLACE)
    assert in_plane.sum() / 1000 == pytest.approx(1707.5, rel=0.005)
    assert output.sum() == pytest.approx(1503.4, rel=0.005)
    assert same(components.pv_kw(in_plane, weather["temp_air"], 1), output)


def test_epw_and_its_missing_value_codes(weather, output, tmp_path):
    path = tmp_path / "http_site.epw"  # a name that pvlib would take for an address
    path.write_text("\r\n".join(epw_lines(weather)), "utf-8-sig")
    assert same(read(weather={"file": path})[0].pv_kw_per_kw, output, 0.01)
    broken = weather.copy()
    broken.iloc[4500, 0], broken.iloc[4501, 3] = 9999, 99.9
    path.write_text("\n".join(epw_lines(broken)))
    with pytest.raises(InputError, match=r"(?s)2 hours from 7 July 12:00.*such as 9999"):
        read(weather={"file": path})
    system, notes = read(weather={"file": path, "fill_gaps_up_to_hours": 2})
    assert system.pv_kw_per_kw[4500] == pytest.approx((output[4476] + output[4524]) / 2, abs=0.01)
    assert "filled" in notes


@pytest.mark.parametrize(
    ("damage", "words"),
    [
        (lambda lines: [], "cannot be read as EPW"),
        (lambda lines: lines[:500], "492 of the year's 8,760 hours"),
        (lambda lines: [*lines, lines[20]], "more than once"),
        (lambda lines: [lines[0].replace("-79.95", "79.95"), *lines[1:]], "sign of weather.longitude"),
    ],
)
def test_damaged_epw(weather, tmp_path, damage, words):
    (path := tmp_path / "site.epw").write_text("\n".join(damage(epw_lines(weather))))
    with pytest.raises(InputError, match=words):
        read(weather={"file": path})


def test_a_table_in_utc_stamped_at_the_end_of_the_hour(weather, output, tmp_path):
    names = {"ghi": "GHI (W/m2)", "dni": "Gb(n)", "dhi": "DHI", "temp_air": "Air Temperature [°C]"}
    weather.rename(columns=names).set_axis(HOURS + pd.Timedelta(hours=6)).to_csv(
        path := tmp_path / "w.csv", index_label="time"
    )
    system, notes = read(weather={"file": path, "time_zone": "UTC", "stamps": "end", **PLACE})
    assert same(system.pv_kw_per_kw, output)
    assert "taken as UTC-5" in notes
    with pytest.raises(InputError, match=r"daylight comes 6\.0 h later"):
        read(weather={"file": path, **PLACE})


def test_stamps_an_hour_out_are_noticed(weather):
    assert "1.0 h earlier" in read(weather={"file": weather, "stamps": "end", **PLACE})[1]
    assert "daylight" not in read(weather={"file": weather, **PLACE})[1]


@pytest.mark.parametrize("absent", [["dni"], ["dhi"], ["dni", "dhi"]])
def test_missing_parts_of_the_light_are_estimated(weather, output, absent):
    system, notes = read(weather={"file": weather.drop(columns=absent), **PLACE})
    assert system.pv_kw_per_kw.sum() == pytest.approx(output.sum(), rel=0.02)
    assert ("Erbs" in notes) == (len(absent) == 2)


@pytest.mark.parametrize("sky", ["haydavies", "perez"])
def test_brighter_skies_near_the_sun(output, sky):
    assert 1.01 < read(weather={"file": GREENSBORO}, pv={"sky": sky})[0].pv_kw_per_kw.sum() / output.sum() < 1.06


def test_the_southern_hemisphere(weather, output):
    south = {"latitude": -36.1, "longitude": -79.95}
    mirrored = pd.DataFrame(np.roll(weather, 24 * 182, axis=0), HOURS, weather.columns)
    assert read(weather={"file": mirrored, **south})[0].pv_kw_per_kw.sum() == pytest.approx(output.sum(), rel=0.01)
    assert "sign of weather.latitude" in read(weather={"file": weather, **south})[1]


def test_measured_output_in_place_of_weather(output):
    table = {"file": pd.DataFrame({"out": output}, HOURS), "pv_column": "out"}
    assert same(read(weather=table)[0].pv_kw_per_kw, output)
    assert "centres on 17:00" in read(weather=table | {"file": table["file"].shift(5, "h")})[1]


@pytest.mark.parametrize(
    ("change", "settings", "words"),
    [
        (lambda frame: frame, {}, "weather.latitude"),
        (lambda frame: frame.drop(columns="temp_air"), PLACE, "weather.air_c"),
        (lambda frame: frame.assign(temp_air=frame["temp_air"] + 273), PLACE, "Give it in °C"),
        (lambda frame: frame / 1000, PLACE, "Give it in W/m²"),
        (lambda frame: frame.iloc[::3], PLACE, "a row every 3 h"),
    ],
)
def test_bad_weather(weather, change, settings, words):
    with pytest.raises(InputError, match=words):
        read(weather={"file": change(weather), **settings})


@pytest.mark.parametrize(
    ("name", "factor", "settings"), [("Load (W)", 1000, {}), ("kWh", 0.25, {}), ("x", 250, {"unit": "Wh"})]
)
def test_quarter_hours_in_any_unit(name, factor, settings):
    times = pd.date_range("2021-01-01 00:15", periods=4 * 8760, freq="15min")
    values = factor * np.repeat(SHAPE, 4) * np.tile([0.5, 1.5, 0.8, 1.2], 8760)
    load, notes = load_from(times, values, name, stamps="end", **settings)
    assert same(load, SHAPE)
    assert "averaged to hours" in notes


def test_a_leap_year_and_a_year_from_july():
    times = pd.date_range("2019-07-01", "2020-06-30 23:00", freq="h")
    values = np.full(len(times), 999.0)
    values[~((times.month == 2) & (times.day == 29))] = np.roll(SHAPE, -24 * 181)
    load, notes = load_from(times, values)
    assert same(load, SHAPE)
    assert "29 February" in notes


def test_several_years():
    times = pd.date_range("2020-12-01", "2023-01-05", freq="h")
    load, notes = load_from(times, times.year)
    assert set(load) == {2021}
    assert "2021 is used" in notes
    assert set(load_from(times, times.year, year=2022)[0]) == {2022}
    with pytest.raises(InputError, match="nothing of 2019"):
        load_from(times, times.year, year=2019)
    assert "the year from 2021-03-01" in load_from(pd.date_range("2021-03-01", "2022-06-01", freq="h"), 1.0)[1]


def test_a_typical_year_of_months_from_many_years():
    times = pd.DatetimeIndex([time.replace(year=2005 + time.month * 5 % 12) for time in HOURS])
    assert same(load_from(times, SHAPE)[0], SHAPE)


@pytest.mark.parametrize("zone", ["UTC", "America/New_York", "Asia/Kolkata", "Australia/Sydney"])
def test_a_load_on_any_clock_meets_the_sites_sun(zone):
    clock = HOURS.tz_localize("-05:00").tz_convert(zone).tz_localize(None)
    table = {"file": pd.DataFrame({"time": clock, "load_kw": SHAPE}), "time_zone": zone}
    assert same(read(weather={"utc_offset_hours": -5}, load=table)[0].load_kw, SHAPE)


def test_an_interval_across_two_hours_is_shared():
    assert same(load_from(HOURS, SHAPE, stamps="middle")[0], (SHAPE + np.roll(SHAPE, -1)) / 2)


def test_gaps_are_filled_only_when_asked():
    values = SHAPE.astype(object)
    values[100:130], values[5000], values[6000] = "", "n/a", -999
    with pytest.raises(InputError, match="row 5001: 'n/a' is not a number"):
        load_from(HOURS, values)
    with pytest.raises(InputError, match="row 6001: -999 is negative"):
        load_from(HOURS, values, missing_values="n/a")
    with pytest.raises(InputError, match=r"32 hours, in 3 gaps.*fill_gaps_up_to_hours = 30"):
        load_from(HOURS, values, missing_values=["n/a", -999])
    assert same(load_from(HOURS, values, missing_values=["n/a", -999], fill_gaps_up_to_hours=30)[0], SHAPE)


def test_a_spike_and_an_unclear_column():
    assert "If 9999 in row 8 " in load_from(HOURS, np.where(np.arange(8760) == 7, 9999, SHAPE))[1]
    with pytest.raises(InputError, match=r"Set load\.column to one of 'a', 'b'"):
        read(load={"file": pd.DataFrame({"a": SHAPE, "b": SHAPE}, HOURS)})


def test_real_files(real_data):
    files = {"weather.file": "fresno_tmy3.epw", "load.file": "household_load_hourly.csv"}
    case = {key: real_data(f"weather/{name}") for key, name in files.items()}
    result = spatialh2.offgrid(
        "household", case | {"load.scale": 1 / 60, "sizes": {}, "sensitivity.step": 0, "compare": False}
    )
    assert result.load_kwh_per_year == pytest.approx(9712, abs=1)
    assert (result.status, result.unmet_share) == ("optimal", 0)
    assert 1580 < result.hours["pv_kw"].sum() / result.design["pv_kw"] < 1700
    assert result.hours.groupby("hour")["pv_kw"].sum().idxmax() in (11, 12)
    assert not any("synthetic" in note for note in result.notes)
