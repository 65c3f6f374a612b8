"""Grids, sensitivity, uncertainty and the resource estimate."""

import json

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from spatialh2 import InputError, grid, market_entry, resource, sensitivity, solve, uncertainty
from spatialh2.studies import variants
from spatialh2.studies.uncertainty.distributions import distribution, latin_hypercube


def test_a_grid_equals_separate_solves_and_lays_out_each_geography_once(towns, monkeypatch):
    layouts, lay_out = [], variants.lay_out
    monkeypatch.setattr(variants, "lay_out", lambda *inputs: layouts.append(1) or lay_out(*inputs))
    vary = {"demand.fleet_share": [0.1, 0.5], "feedstock.tonnes_per_unit": [1, 0.6], "feedstock.supply_points": [3, 1]}
    study = grid(towns, vary=vary)
    assert (len(study.table), len(layouts)) == (8, 1)
    for row in study.table.to_dict("records"):
        fresh = solve(towns, {key: row[key] for key in vary})
        assert (row["profit_per_year"], row["sites"]) == (
            pytest.approx(fresh.profit_per_year),
            " + ".join(fresh.plants["site"]),
        )
    assert study.result(7).fields["tonnes_per_year"].sum() == pytest.approx(350_000 * 0.6)


def test_one_failed_case_is_reported_and_costs_no_other(towns, tmp_path):
    study = grid(towns, {"sites.force": "East"}, vary={"sites.min_kg_per_day": [1e4, -1, 1e9, 2e4]})
    assert list(study.table["status"]) == ["optimal", "failed", "failed", "optimal"]
    assert "greater than 0" in study.failed[0]
    assert "forced sites" in study.failed[1]
    study.save(tmp_path / "out")
    assert len(json.loads((tmp_path / "out" / "summary.json").read_text())["failed"]) == 2


def test_a_mistyped_key_is_bad_input_not_a_failed_case(towns):
    for study, vary in (grid, [1, 2]), (sensitivity, [1, 2]), (sensitivity, None), (uncertainty, "uniform(0, 1)"):
        with pytest.raises(InputError, match="Did you mean 'discount_rate'"):
            study(towns, vary={"costs.discount_rte": vary})


def test_the_default_sensitivity_is_table_7(towns):
    ranking = sensitivity(towns).ranking.set_index("key")
    ends = ranking[["low", "high"]]
    assert list(ends.loc["costs.electricity_per_kwh"]) == [0.055, 0.11]
    assert list(ends.loc["costs.gasifier_efficiency"]) == [0.51, 0.65]
    assert list(ends.loc["costs.pipeline_capital_per_km"] * 1.609344) == pytest.approx([461_505, 1_230_680], rel=1e-5)
    assert (len(ranking), ranking.index[0]) == (8, "costs.discount_rate")
    assert ranking["at_high"].iloc[0] == pytest.approx(
        market_entry(towns, {"costs.discount_rate": 0.15}).cost_per_kg, rel=1e-6
    )


def test_a_change_of_mode_or_site_is_flagged(towns):
    vary = {"costs.pipeline_station_capital": [1.38e6, 1e8], "costs.haul_per_tonne_km": [0.124, 5]}
    study = sensitivity(towns, {"demand.fleet_share": 0.5}, vary=vary)
    assert list(study.table["mode_changed"][:3]) == [False, False, True]
    assert list(study.table["site_changed"][3:]) == [False, True]
    assert "the mode changes with" in repr(study)


def test_latin_hypercube_fills_every_slice_once_and_is_seeded():
    given = {"a": "uniform(10, 20)", "b": stats.norm(0, 1)}
    draws = latin_hypercube(given, 50, 3)
    assert (
        sorted(((draws["a"] - 10) * 5).astype(int))
        == sorted((stats.norm.cdf(draws["b"]) * 50).astype(int))
        == list(range(50))
    )
    assert draws.equals(latin_hypercube(given, 50, 3))
    assert not draws.equals(latin_hypercube(given, 50, 4))


@pytest.mark.parametrize(
    ("text", "mean"),
    [
        ("triangular(1, 2, 6)", 3),
        ("Normal(5, 2)", 5),
        ("normal(0, 1, 0, 99)", (2 / np.pi) ** 0.5),
        ("lognormal(2, 0.5)", 2 * np.exp(0.125)),
    ],
)
def test_distributions(text, mean):
    assert distribution("key", text).mean() == pytest.approx(mean)


@pytest.mark.parametrize(
    "text", ["uniform(2, 1)", "uniform(1)", "beta(1, 2)", "uniform(0, inf)", "0.1", "normal(a, b)"]
)
def test_bad_distributions(text):
    with pytest.raises(InputError, match="is no distribution"):
        distribution("key", text)


def test_regret_by_hand_when_only_the_price_is_uncertain(towns):
    with towns.open("a") as file:
        file.write('[uncertainty]\nprice_per_kg = "uniform(0, 6)"\n')
    study = uncertainty(towns, {"demand.fleet_share": 0.5}, draws=12)
    draws, base = study.draws.sort_values("price_per_kg"), study.base
    standing = base.plants["capital"].sum() * (0.131474 + 0.05) + base.pipelines["annual_cost"].sum()
    # At a price near zero the plant stands idle and is still paid for. At a high one the base design is the best.
    assert draws["regret_per_year"].iloc[0] == pytest.approx(standing, rel=1e-5)
    assert draws["regret_per_year"].iloc[-1] == pytest.approx(0, abs=1e-3 * base.annual_cost)
    assert (
        study.share_built
        == (draws["price_per_kg"] > market_entry(towns, {"demand.fleet_share": 0.5}).cost_per_kg).mean()
    )
    assert study.choices.query("kind == 'site'")["share_of_draws"].sum() == pytest.approx(draws["plants"].mean())


def test_the_papers_335_pj_fuel_10_million_vehicles(tmp_path):
    # Synthetic streams that come to the paper's total: 30 Mt x 18 GJ/t x 0.55, and 58.46 PJ of biogas x 0.65.
    rows = [("wood", "Gasification", 30e6, 18), ("manure", "biogas", 38e6 / 0.65 / 5, 5)]
    pd.DataFrame(rows, columns=["stream", "route", "tonnes_per_year", "gj_per_tonne"]).to_csv(
        tmp_path / "waste.csv", index=False
    )
    totals = resource(tmp_path / "waste.csv").summary()
    assert totals["hydrogen_pj_per_year"] == pytest.approx(335)
    assert totals["vehicles"] == pytest.approx(10.1e6, abs=0.05e6)
    assert resource(tmp_path / "waste.csv", {"biogas_efficiency": 0.325}).summary()[
        "hydrogen_pj_per_year"
    ] == pytest.approx(316)
