from datetime import date, time, timedelta

import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from spatialh2.common.errors import InputError
from spatialh2.config.validation import validated
from spatialh2.inputs.record import Record
from spatialh2.inputs.series.reading import SeriesSettings, read_series

TIMES = pd.date_range("2021-01-12 21:00", periods=30, freq="h")


def read(source, **settings):
    checked = validated(SeriesSettings, {"file": source, **settings}, "test")
    return read_series(checked, Record("load", checked.file), ["kw"])


@pytest.fixture
def written(tmp_path):
    def write(stamps, header="time,kw", **settings):
        rows = [f"{stamp},{at}" for at, stamp in enumerate(stamps)]
        (tmp_path / "load.csv").write_text("\n".join([header, *rows]), "utf-8")
        return read(tmp_path / "load.csv", **settings)

    return write


def values(series):
    return list(series.table.values("kw", "column"))


def notes(series):
    return " ".join(series.table.record.notes)


@pytest.mark.parametrize(
    ("header", "form"),
    [
        *(
            ("time,kw", form)
            for form in (
                "%Y-%m-%d %H:%M:%S",
                "%Y-%m-%dT%H:%M:%S.000",
                "%Y/%m/%d %H",
                "%d/%m/%Y %H:%M",
                "%m/%d/%Y %I:%M:%S %p",
                "%d.%m.%y %H.%M",
                "%d %m %Y %H:%M",
                "%d-%b-%Y %H:%M",
                '"%A, %B %d, %Y %I %p"',
                "%Y%m%d:%H%M",
                "%Y%m%d%H",
                "%Y%m%d%H%M%S",
            )
        ),
        (",power", "%Y-%m-%d %H:%M"),
        ("Date,Time,kw", "%d/%m/%Y,%H:%M"),
        ("Uhr,Tag,kw", "%H:%M,%d.%m.%Y"),
        ("date,hour,kw", "%Y%m%d,%H"),
        ("date,time,kw", "%Y-%m-%d,%H%M"),
        ("Year,Month,Day,Hour,Minute,kw", "%Y,%m,%d,%H,%M"),
        ("YEAR,MO,DY,HR,kw", "%Y,%m,%d,%H"),
    ],
)
def test_every_way_of_writing_gives_the_same_times(written, header, form):
    series = written(TIMES.strftime(form), header)
    assert list(series.times) == list(TIMES)
    assert (series.step, series.missing_intervals) == (pd.Timedelta(hours=1), 0)


def test_counted_times(written):
    assert list(written((TIMES - pd.Timestamp("1899-12-30")) / pd.Timedelta(days=1)).times) == list(TIMES)
    unix = (TIMES - pd.Timestamp("1970")) // pd.Timedelta(seconds=1)
    for counts in unix, unix * 1000:
        assert list(written(counts).times) == list(TIMES.tz_localize("UTC"))


def test_ambiguous_dates_need_the_order(written):
    stamps = ["01/02/2021 00:00", "01/02/2021 01:00"]
    with pytest.raises(InputError, match=r'01/02/2021.*load\.date_order to "day_first" or "month_first"'):
        written(stamps)
    assert written(stamps, date_order="day_first").times[0].month == 2
    assert written(stamps, date_order="month_first").times[0].month == 1
    assert list(written(TIMES.strftime("%y-%m-%d %H:%M"), date_order="year_first").times) == list(TIMES)


@pytest.mark.parametrize(
    ("stamps", "settings", "message"),
    [
        (["13/01/2021", "01/14/2021"], {}, "day first and '01/14/2021' the month"),
        (["12/01/2021", "13/01/2021"], {"date_order": "month_first"}, "row 3.*date_order is month_first"),
        (["2021-12-01", "13/01/2021"], {}, "swapped their days and months"),
        (["2021-02-28", "2021-02-29"], {}, "row 3: '2021-02-29' is not a date"),
        (["2021-02-27 23:00", "2021-02-27 24:10"], {}, "row 3"),
        (["2021-02-27 23:00", "9999-01-01 00:00"], {}, "row 3"),
        (["2021-02-27 23:00", "2021-02-28 00:00 CET"], {}, "row 3"),
        (["2021-02-27 23:00", "", "2021-02-28 01:00"], {}, "row 3: no time.*skip_empty"),
        (["", "2021-02-27 23:00", "2021-02-28 01:00"], {}, "row 2: no time"),
        (["2021-02-27 23:00Z", "2021-02-28 00:00"], {}, "row 3: no offset.*time_zone"),
        (["2021-02-27", "2021-02-27"], {}, "row 3.*comes again.*repeated_times"),
        (["2021-03-28 01:00", "2021-03-28 02:00"], {"time_zone": "Europe/Berlin"}, "row 3.*never came.*offset"),
        (["2021-02-27"], {}, "only one time"),
        ([], {}, "no rows"),
        (["1", "2"], {}, "no column of dates"),
        (["1", "2"], {"time_column": "tim"}, "Did you mean 'time'"),
        (["1", "2"], {"time_zone": "Europe/Berln"}, "Did you mean 'Europe/Berlin'"),
    ],
)
def test_bad_times_are_refused_with_a_remedy(written, stamps, settings, message):
    with pytest.raises(InputError, match=message):
        written(stamps, **settings)


def test_a_file_without_a_header_is_refused(written):
    with pytest.raises(InputError, match="names the columns"):
        written(TIMES[1:], f"{TIMES[0]},7")


def test_24_00_is_the_next_midnight(written):
    series = written(["2021-12-31,23:00", "2021-12-31,24:00", "2022-01-01,01:00"], "date,time,kw")
    assert list(series.times) == list(pd.date_range("2021-12-31 23:00", periods=3, freq="h"))


@pytest.mark.parametrize("start", ["2021-03-28", "2021-10-31"])
@pytest.mark.parametrize("direction", [1, -1])
def test_daylight_saving_leaves_no_gap_and_no_repeat(written, start, direction):
    true = pd.date_range(start, periods=30, freq="10min", tz="Europe/Berlin")
    with_offsets = written(true[::direction])
    on_the_clock = written(true[::direction].tz_localize(None), time_zone="Europe/Berlin")
    for series in with_offsets, on_the_clock, read(pd.DataFrame({"kw": range(30)}, true[::direction])):
        assert list(series.times) == list(true)
        assert values(series) == list(range(30))[::direction]
        assert series.missing_intervals == 0
    assert with_offsets.times[-1].utcoffset() == timedelta(hours=1)


def test_a_zone_places_bare_stamps_and_converts_the_others(written):
    series = written(["2021-01-01 08:00Z", "2021-01-01 01:00"], time_zone="UTC-8")
    assert [str(stamp) for stamp in series.times] == ["2021-01-01 00:00:00-08:00", "2021-01-01 01:00:00-08:00"]


def test_repeats_are_left_out_on_the_record(written):
    stamps = [TIMES[0], TIMES[1], TIMES[1], TIMES[2]]
    assert values(written(stamps, repeated_times="first")) == [0, 1, 3]
    assert values(written(stamps, repeated_times="last")) == [0, 2, 3]
    copied = read(pd.DataFrame({"kw": [5, 6, 6, 7]}, stamps))
    assert values(copied) == [5, 6, 7]
    assert "row 3: the same as an earlier row" in notes(copied)


@given(st.sets(st.integers(3, 80), max_size=8), st.randoms(use_true_random=False))
def test_rows_keep_their_times_and_gaps_are_placed(absent, random):
    whole = pd.date_range("2020-02-28 20:00", periods=90, freq="15min")
    kept = [at for at in range(90) if at not in absent]
    series = read(pd.DataFrame([{"kw": at, "when": str(whole[at])} for at in random.sample(kept, len(kept))]))
    assert values(series) == kept
    assert list(series.times) == list(whole[kept])
    gaps = [start + series.step * at for start, count in series.gaps.to_numpy() for at in range(count)]
    assert gaps == list(whole[sorted(absent)])


def test_a_slipping_clock_is_no_gap_and_an_odd_stamp_is_noted(written):
    slipping = written(TIMES + pd.to_timedelta(np.arange(30) % 3, "s"))
    assert (slipping.step, slipping.missing_intervals, notes(slipping)) == (pd.Timedelta(hours=1), 0, "")
    assert "steps of 1 h" in notes(written([*TIMES, TIMES[-1] + pd.Timedelta(minutes=20)]))


def test_further_header_rows_a_total_and_a_filter(written):
    stamps = [f"{stamp},{mast},4" for stamp in TIMES for mast in "AB"]
    series = written([*stamps, "Total,A,4"], "time,mast,v,v\nheight,,10,80\n,,m/s,m/s", where={"mast": "A"})
    assert list(series.table.values("v 80 m/s", "column")) == list(range(0, 60, 2))
    assert series.sub_headers["v 10 m/s"] == "10 m/s"
    assert "a total" in notes(series)


def test_a_workbook_with_stored_dates_and_times(tmp_path):
    book = openpyxl.Workbook()
    for row in ["Meter 7"], ["Day", "Clock", "kW"], [None, None, "kW"]:
        book.active.append(row)
    for at, clock in enumerate([time(22), time(23), timedelta(days=1)]):
        book.active.append([date(2021, 1, 2), clock, at])
    book.save(tmp_path / "load.xlsx")
    series = read(tmp_path / "load.xlsx")
    assert list(series.times) == list(pd.date_range("2021-01-02 22:00", periods=3, freq="h"))
    assert values(series) == [0, 1, 2]


@pytest.mark.parametrize(
    ("name", "rows", "minutes", "missing", "first"),
    [
        ("turbine_scada_2018.csv", 50_530, 10, 2030, "2018-01-01 00:00:00"),
        ("wind_hourly_2010.csv", 8760, 60, 0, "2010-01-01 00:00:00+01:00"),
        ("household_load_hourly.csv", 34_589, 60, 0, "2006-12-16 17:00:00"),
    ],
)
def test_real_files(real_data, name, rows, minutes, missing, first):
    series = read(real_data(f"weather/{name}"))
    assert (len(series.times), len(series.table.frame), str(series.times[0])) == (rows, rows, first)
    assert (series.step, series.missing_intervals) == (pd.Timedelta(minutes=minutes), missing)


@pytest.mark.parametrize(
    ("header", "zone"),
    [("time(UTC)", "UTC"), ("time_gmt", "UTC"), ("time (UTC+1)", "UTC+01:00"), ("time (UTC+99)", "None")],
)
def test_a_header_can_say_that_times_are_utc(written, header, zone):
    series = written(TIMES, f"{header},kw")
    assert (str(series.times.tz), "taken as UTC" in notes(series)) == (zone, zone != "None")
