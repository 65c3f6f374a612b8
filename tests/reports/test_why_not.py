"""The estimates at the margin as users meet them: in a scenario's tables, its report and its map."""

import json

import pyomo.environ as pyo
from market_towns import REFINERY, REFORMER, STOP, market

import spatialh2
from spatialh2.reports.maps.web_data import map_data
from spatialh2.reports.result_report import result_page

LOW_PRICE = {"price_per_kg": 4.2}


def why_not(result):
    return [section for section in result_page(result._data).sections if section.heading.startswith("Why not")]


def test_a_city_comes_in_just_past_its_price_and_not_well_short_of_it(towns):
    centres = spatialh2.solve(towns, LOW_PRICE, gap=1e-6).centres.set_index("centre")
    is_served = centres["sold_kg_per_day"] > 0
    assert is_served.any()
    assert not is_served.all()
    assert centres.loc[is_served, ["price_needed_per_kg", "why_unserved"]].isna().all(axis=None)
    for name, centre in centres[~is_served].iterrows():
        rise = centre.price_needed_per_kg - centre.price_per_kg
        for share, comes_in in [(1.02, True), (0.7, False)]:
            prices = {"demand.prices_per_kg": {name: centre.price_per_kg + share * rise}}
            again = spatialh2.solve(towns, LOW_PRICE | prices, gap=1e-6).centres.set_index("centre")
            assert (again.loc[name, "sold_kg_per_day"] > 0) == comes_in


def test_a_point_of_several_lots_comes_in_just_past_its_cut_beside_a_competitor(towns):
    scenario = market(towns, buyers=[STOP | {"kg_per_day": 9000}, REFINERY], sources=[REFORMER], capture=None)

    def points(cut):
        rows = [(-99.3, 40.02, 90_000, 30), (-98.4, 39.98, 20_000, 400 - cut), (-98.4, 39.98, 20_000, 450 - cut)]
        lines = ["lon,lat,tonnes,cost", *(",".join(map(str, row)) for row in rows)]
        (towns.parent / "wood.csv").write_text("\n".join(lines))
        return spatialh2.solve(scenario, {"sites.force": ["Middle"]}, gap=1e-6).supply_points.sort_values("lon")

    first = points(0)
    assert list(first["why_unused"].notna()) == [False, True]
    cut = first["cost_cut_needed_per_tonne"].iloc[1]
    assert points(1.02 * cut)["used_tonnes_per_year"].iloc[1] > 0
    assert points(0.9 * cut)["used_tonnes_per_year"].iloc[1] == 0


def test_feed_that_a_rival_wants_needs_its_premium_cut_too(towns):
    rival = {"name": "Mill", "lon": -98.2, "lat": 40.0, "price_per_tonne": 900, "tonnes_per_year": 80_000}

    def wanted_point(price):
        result = spatialh2.solve(towns, {"rivals": [rival | {"price_per_tonne": price}]}, gap=1e-6)
        return result.supply_points.sort_values("lon").iloc[-1]

    point = wanted_point(900)
    assert point.why_unused.endswith("a rival must be outbid")
    assert wanted_point(900 - 1.01 * point.cost_cut_needed_per_tonne).used_tonnes_per_year > 0
    assert wanted_point(900 - 0.9 * point.cost_cut_needed_per_tonne).used_tonnes_per_year == 0


def test_with_nothing_built_the_report_and_the_map_give_every_estimate_as_such(towns):
    result = spatialh2.solve(towns, price=1)
    buyers, feed = why_not(result)
    for section, column, count in [(buyers, "rise_per_kg", 3), (feed, "cost_cut_needed_per_tonne", 3)]:
        assert section.text.startswith("Estimates at the margin")
        assert section.table[column].count() == count
        assert section.table[column].is_monotonic_increasing
    assert result.supply_points["why_unused"].str.endswith("must be free or come with a fee").all()

    drawing = json.dumps(map_data([result._data]))
    assert drawing.count("an estimate at the margin") == 6
    assert f"about ${result.centres['price_needed_per_kg'][0]:.2f}/kg" in drawing


def test_a_check_has_no_estimates(towns):
    checked = spatialh2.check(towns)
    assert "why_unserved" not in checked.centres
    assert "why_unused" not in checked.supply_points


def test_an_extended_model_says_that_its_constraints_are_unknown(towns):
    model = spatialh2.build_model(towns, {"delivery.modes": "gas_truck"}, price=6)
    model.not_alba = pyo.Constraint(expr=model.sold_t_per_day["gas_truck", "Alba"] == 0)
    result = spatialh2.solve(model, gap=0.01)
    assert result.centres.set_index("centre").loc["Alba", "why_unserved"] == "pays already; the model may rule it out"
    assert "do not know the constraints" in why_not(result)[0].text
    assert any("do not know the constraints" in note for note in result.notes)
