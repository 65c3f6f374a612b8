"""Presets, their currencies, and the values that a saved scenario holds."""

import tomllib
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

import spatialh2
from spatialh2.assembly.case import workings_of
from spatialh2.economics.preset_files import DEFINITIONS, FIRST_RELEASE_PARAMETERS
from spatialh2.economics.presets import Costs

RELEASED_2024 = tomllib.loads(Path(__file__).with_name("first_release_2024.toml").read_text())["costs"]["preset_values"]
AS_RELEASED = {"costs.preset": "2024", "costs.preset_values": RELEASED_2024}
ENERGY_PRICES = ("electricity_per_kwh", "electricity_sold_per_kwh", "diesel_per_gallon", "natural_gas_per_mmbtu")


def saved_and_loaded(scenario):
    return spatialh2.Scenario.from_dict(tomllib.loads(scenario.to_toml()))


def notes_of(towns, overrides):
    return " ".join(workings_of(spatialh2.prepare(towns, overrides)).notes)


def test_the_list_of_the_first_release_is_what_it_saved():
    assert set(RELEASED_2024["2024"]) == FIRST_RELEASE_PARAMETERS <= set(DEFINITIONS)


def test_a_scenario_saved_by_the_first_release_keeps_its_terms_through_another_save(towns):
    scenario = spatialh2.load_scenario(towns, AS_RELEASED)
    for copy in (scenario, saved_and_loaded(scenario), saved_and_loaded(saved_and_loaded(scenario))):
        values = copy.replace({"costs.electricity_per_kwh": 0.05, "costs.capacity_factor": 0.8}).costs.values()
        assert (values.electricity_sold_per_kwh, values.stations.station_capacity_factor) == (0.05, 0.8)
        gasifier = values.gasifier
        assert (gasifier.power_kwh_per_kg, gasifier.power_used_kwh_per_kg, gasifier.gas_mmbtu_per_kg) == (2.63, 0, 0)
        assert (gasifier.default_least_kg_per_day, gasifier.default_max_kg_per_day) == (0, 0)
        assert values["gas_truck_station_kwh_per_kg"] == 0


@pytest.mark.parametrize(
    ("changes", "cost_per_kg", "at_gate_per_kg"),
    [
        pytest.param({}, 6.83, 2.22, id="as released"),
        pytest.param(
            {
                "costs.electricity_per_kwh": 0.083,
                "costs.diesel_per_gallon": 3.76,
                "costs.gasifier_power_kwh_per_kg": 0,
                "costs.liquefier_capital": 346.3e6,
                "costs.straw_surviving": 0.86,
            },
            7.08,
            2.86,
            id="with the main corrections",
        ),
    ],
)
def test_the_example_on_the_first_releases_values(changes, cost_per_kg, at_gate_per_kg):
    trucks_only = {"price_per_kg": 12, "delivery.modes": ["gas_truck", "liquid_truck"]}
    result = spatialh2.solve("norcal-rice", AS_RELEASED | {"demand.merging": "chains"} | trucks_only | changes)
    by_stage = result.costs.set_index("stage")["cost_per_kg"]
    assert list(result.plants["site"]) == ["Sacramento"]
    assert by_stage.sum() == pytest.approx(cost_per_kg, abs=0.01)
    at_gate = by_stage.reindex(["feedstock", "feed_haul", "conversion", "electricity_credit"])
    assert at_gate.sum() == pytest.approx(at_gate_per_kg, abs=0.01)


def test_a_few_saved_values_are_not_taken_for_an_old_save():
    values = Costs(preset_values={"2024": {"diesel_per_gallon": 5}}).values()
    assert dict(values) == dict(Costs().values()) | {"diesel_per_gallon": 5}


@pytest.mark.parametrize("preset", ["parker2008", "2024", "eu-2024"])
def test_a_new_save_holds_nothing_but_the_preset(towns, preset):
    scenario = spatialh2.load_scenario(towns, {"costs.preset": preset, "costs.exchange_rate": 1.4})
    assert saved_and_loaded(scenario).costs == scenario.costs


def test_the_papers_one_price_of_power_moves_both_even_after_a_save(towns):
    scenario = saved_and_loaded(spatialh2.load_scenario(towns)).replace({"costs.electricity_per_kwh": 0.055})
    assert scenario.costs.values().electricity_sold_per_kwh == 0.055
    assert scenario.replace({"costs.electricity_sold_per_kwh": 0.01}).costs.values().electricity_sold_per_kwh == 0.01
    assert Costs(preset="2024", electricity_per_kwh=0.055).values().electricity_sold_per_kwh == 0.043


def test_a_saved_value_may_follow_only_its_own_parameter(towns):
    with pytest.raises(spatialh2.InputError, match="electricity_sold_per_kwh"):
        spatialh2.load_scenario(towns, {"costs.preset_values.2024.electricity_sold_per_kwh": "gasifier_capital"})


def test_a_total_below_the_stations_part_holds_as_stated(towns):
    overrides = {"costs.preset": "2024", "costs.gas_truck_kwh_per_kg": 1, "delivery.modes": ["gas_truck"]}
    result = spatialh2.solve(towns, overrides | {"price_per_kg": 12, "costs.gasifier_power_used_kwh_per_kg": 0})
    emitted = result.emissions.set_index("source").loc["electricity_used", "g_co2e_per_kg"]
    assert emitted == pytest.approx(1 * 228)
    assert any("gas_truck_station_kwh_per_kg" in note for note in result.notes)


def test_a_stated_part_above_its_total_is_refused(towns):
    with pytest.raises(spatialh2.InputError, match="part of gas_truck_kwh_per_kg"):
        spatialh2.load_scenario(towns, {"costs.gas_truck_station_kwh_per_kg": 5})


def test_euros_are_converted_where_no_european_source_exists_but_never_for_energy():
    euros = Costs(preset="eu-2024")
    assert euros.currency() == "€"
    assert euros.values()["gas_storage_capital"] == pytest.approx(128.2e6 * 0.9242)
    assert euros.values()["gas_storage_life_years"] == 30
    for name in (*ENERGY_PRICES, "grid_g_co2e_per_kwh", "gas_truck_payload_kg", "liquid_truck_payload_kg"):
        assert "eu-2024" in DEFINITIONS[name]


@given(st.sampled_from(["parker2008", "2024", "eu-2024"]), st.floats(0.01, 200))
def test_an_exchange_rate_converts_all_the_presets_money_and_nothing_else(preset, rate):
    converted = Costs(preset=preset, exchange_rate=rate, cab_capital=5).values()
    for row in Costs(preset=preset).assumptions():
        expected = {"exchange_rate": rate, "cab_capital": 5}.get(row.name, row.value * (rate if "$" in row.unit else 1))
        assert converted[row.name] == pytest.approx(expected)


def test_a_design_in_another_currency_is_the_same_design(towns):
    in_dollars = spatialh2.solve(towns, {"costs.preset": "2024", "price_per_kg": 12})
    in_yen = spatialh2.solve(
        towns, {"costs.preset": "2024", "price_per_kg": 1800, "currency": "¥", "costs.exchange_rate": 150}
    )
    assert in_dollars.annual_cost > 0
    assert in_yen.annual_cost == pytest.approx(150 * in_dollars.annual_cost)
    assert in_yen.notes == in_dollars.notes


@pytest.mark.parametrize(
    ("overrides", "expected"),
    [
        ({"currency": "£"}, "were not converted"),
        ({"currency": "$", "costs.preset": "eu-2024"}, "were not converted"),
        ({"costs.exchange_rate": 0.8}, "still shown as $"),
        ({"currency": "£", "costs.exchange_rate": 0.8}, None),
        ({"currency": "USD"}, None),
        ({"currency": "eur", "costs.preset": "eu-2024"}, None),
    ],
)
def test_a_currency_that_does_not_fit_the_values_is_noted(towns, overrides, expected):
    notes = notes_of(towns, overrides)
    assert expected in notes if expected else "exchange_rate" not in notes


@pytest.mark.parametrize(
    "priced", [{"costs.carbon_price_per_tonne": 50}, {"policy.credits": "45V"}, {"policy.lcfs_price_per_tonne": 60}]
)
def test_the_presets_grid_is_noted_only_where_it_bears_on_the_answer(towns, priced):
    assert "costs.grid_g_co2e_per_kwh" in notes_of(towns, priced)
    assert "costs.grid_g_co2e_per_kwh" not in notes_of(towns, {})
    assert "costs.grid_g_co2e_per_kwh" not in notes_of(towns, priced | {"costs.grid_g_co2e_per_kwh": 500})
