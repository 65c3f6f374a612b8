"""The Lutak case: the paper's figures under its own arithmetic, and the same inputs worked correctly."""

import pytest
from published_wind import WIND, AsPublished, capacity_factor, compared

import spatialh2

# Degradation, discount rate, displaced kg/kWh; then cost, payback and return in percent, for electricity and hydrogen.
CORRECTED = {
    (0, 0, 0.277): (0.03932, 4.146, 23.475, 4.520, 5.632, 14.734),
    (0, 0, 0): (0.04938, 4.590, 21.004, 4.520, 5.632, 14.734),
    (0, 0.05, 0.277): (0.05234, 4.766, 23.475, 5.519, 8.215, 14.734),
    (0.02, 0.03, 0.2): (0.05976, 4.872, 20.207, 6.010, 8.532, 11.463),
    (0.05, 0, 0): (0.07697, 5.276, 14.062, 7.046, 9.285, 5.234),
    (0.05, 0.05, 0): (0.08990, 6.698, 14.062, 7.952, 18.918, 5.234),
}
PUBLISHED = {
    (0, 0, 0.277): (0.03932, 4.146, 23.542, 1.435, 5.155, 14.760),
    (0, 0, 0): (0.04938, 4.590, 21.071, 1.523, 5.693, 12.605),
    (0, 0.05, 0.277): (0.03254, 2.548, 23.542, 1.375, 5.084, 14.760),
    (0.02, 0.03, 0.2): (0.04412, 5.532, 20.442, 1.432, 6.420, 13.131),
    (0.05, 0, 0): (0.07547, 8.455, 14.149, 1.590, 6.715, 9.865),
    (0.05, 0.05, 0): (0.05931, 9.477, 14.149, 1.482, 8.415, 9.865),
}
INPUTS = ["degradation_per_year", "discount_rate", "displaced_kg_co2_per_kwh"]


def to_the_last_digit(figures):
    return [pytest.approx(figures[0], abs=1e-5), *(pytest.approx(figure, abs=1e-3) for figure in figures[1:])]


def six_figures(row):
    return [
        figure
        for cost, use in (("lcoe_per_kwh", "electricity"), ("lcoh_per_kg", "hydrogen"))
        for figure in (row[cost], row[f"{use}_payback_years"], 100 * row[f"{use}_irr"])
    ]


@pytest.fixture(scope="module")
def lutak():
    return spatialh2.wind("lutak")


@pytest.mark.parametrize("case", CORRECTED)
def test_corrected_values_alone_and_in_the_table(lutak, case):
    alone = spatialh2.wind("lutak", dict(zip(INPUTS, case, strict=True))).summary()
    in_table = lutak.cases.set_index([*INPUTS, "hydrogen_price_per_kg"]).loc[(*case, 8)]
    assert six_figures(alone) == to_the_last_digit(CORRECTED[case])
    assert six_figures(in_table) == to_the_last_digit(CORRECTED[case])


def test_the_rest_of_the_corrected_case(lutak):
    assert (lutak.weibull_shape, lutak.weibull_scale_m_per_s) == pytest.approx((2.18, 7.79), abs=0.005)
    assert lutak.modelled_kwh / 876_000 == pytest.approx(0.42647, abs=1e-5)
    assert lutak.first_year_kwh == pytest.approx(338_936)
    assert lutak.years["hydrogen_kg"][1] == pytest.approx(5486.4, abs=0.1)
    assert lutak.years["hydrogen_cost"][0] - lutak.years["wind_plant_cost"][0] == pytest.approx(38_400)
    assert (lutak.electricity_npv, lutak.hydrogen_npv) == pytest.approx((546_880, 381_813), abs=1)
    worst = lutak.cases.iloc[-3]
    assert list(worst[:4]) == [0.05, 0.05, 0, 8]
    assert list(worst[["electricity_npv", "hydrogen_npv"]]) == pytest.approx([88_230, 2271], abs=1)
    assert len(lutak.cases) == 6 * 6 * 3 * 3


@pytest.mark.parametrize("case", PUBLISHED)
def test_values_as_published(case):
    paper = AsPublished(*case)
    electricity = paper.lcoe_per_kwh(), paper.electricity_payback_years(), paper.electricity_return_percent()
    hydrogen = paper.lcoh_per_kg(), paper.hydrogen_payback_years(), paper.hydrogen_return_percent()
    assert [*electricity, *hydrogen] == to_the_last_digit(PUBLISHED[case])


def test_the_rest_of_the_published_case():
    assert tuple(WIND) == pytest.approx((2.18, 7.79), abs=0.005)
    assert capacity_factor() == pytest.approx(0.42687, abs=1e-5)
    assert AsPublished().electrolyser_cost() == pytest.approx(41_766, abs=1)
    assert AsPublished(displaced=0.277).lcoh_per_kg(years_of_power=7) == pytest.approx(3.517, abs=1e-3)


def test_the_printed_tables_but_for_their_errata():
    cells = compared()
    counts = {"3": 30, "4": 48, "5": 78, "6": 108, "7": 306, "8": 18, "9": 54, "text": 16}
    assert cells["table"].value_counts().to_dict() == counts
    at_nine = (cells["table"] == "9") & (cells["price"] == 9)
    misprints = cells[~cells["matches"] & ~at_nine]
    assert list(misprints["printed"]) == [328, 524.5]
    assert list(misprints["computed"]) == pytest.approx([322.8, 2975.3], abs=0.05)
    assert not cells["matches"][at_nine].any()
    shifted = [case.hydrogen_return_percent(upkeep_divisor=1.05) for case in cells["case"][at_nine]]
    assert shifted == pytest.approx(list(cells["printed"][at_nine]), abs=0.002)
