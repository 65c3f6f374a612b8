"""A cost for each row: the supply curve that it makes, and where it draws sites."""

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely

from spatialh2 import InputError, prepare, solve
from spatialh2.assembly.case import workings_of
from spatialh2.geography.lots import lot_costs
from spatialh2.studies.variants import Variants

PRICED = {"feedstock.cost_column": "cost", "feedstock.supply_points": 1, "delivery.modes": "gas_truck"}
FARMS = "lon,lat,tonnes,cost\n-100,40,100,30\n-100,40,50,-5\n-99.9,40,200,30\n-99.9,40,0,7\n-99.8,40,70,90\n"


def with_farms(towns, text):
    (towns.parent / "farms.csv").write_text(text)
    return towns


def curve_of(case):
    """The tonnes on offer at each cost."""
    segments = workings_of(case).segments
    return pd.Series(segments.tonnes_per_year).groupby(segments.at_field_per_tonne).sum().to_dict()


def test_one_supply_point_keeps_its_prices_apart(towns):
    case = prepare(with_farms(towns, FARMS + ",,420,\n"), PRICED)
    assert curve_of(case) == pytest.approx({-5: 50, 30: 300, 90: 70})
    assert [row.id for row in case.problem.supply] == ["rice_straw 1", "rice_straw 1, lot 2", "rice_straw 1, lot 3"]
    segments = workings_of(case).segments
    assert segments.mean_cost_by_point() == pytest.approx([(-250 + 9000 + 6300) / 420])
    assert segments.notes == ()
    lighter = Variants(case).case({"feedstock.tonnes_per_unit": 0.5})
    assert curve_of(lighter) == pytest.approx({-5: 25, 30: 150, 90: 35})


def test_unclustered_rows_keep_their_costs_in_the_unit_given(towns):
    case = prepare(with_farms(towns, FARMS), PRICED | {"feedstock.cluster": False, "feedstock.cost_factor": 2})
    assert workings_of(case).segments.at_field_per_tonne.tolist() == [60, -10, 60, 14, 180]


def test_fields_without_a_column_show_the_cost_of_their_kind(towns):
    case = prepare(towns, {"delivery.modes": "gas_truck"})
    fields = workings_of(case).segments.priced_fields(case.geography)
    assert fields["cost_per_tonne"].tolist() == pytest.approx([15.95 + 3.4 + 13.5] * 4)


def test_an_empty_cost_is_refused_unless_such_rows_are_skipped(towns):
    with_farms(towns, FARMS + "-99.7,40,33,\n")
    with pytest.raises(InputError, match="column 'cost', row 7: empty"):
        prepare(towns, PRICED)
    case = prepare(towns, PRICED | {"feedstock.skip_empty": True})
    assert any("no cost (33 t/yr)" in note for note in case.geography.notes)


def test_a_county_at_each_price_is_several_lots_even_when_spread(towns):
    county = shapely.box(-100, 39.9, -99.7, 40.1)
    steps = gpd.GeoDataFrame({"tonnes": [500] * 3, "cost": [40, 60, 60]}, geometry=[county] * 3, crs=4326)
    case = prepare(towns, PRICED | {"feedstock.file": steps, "feedstock.spread_km": 10, "feedstock.supply_points": 3})
    assert curve_of(case) == pytest.approx({40: 500, 60: 500})
    assert any("left out row 3: a repeat" in note for note in case.geography.notes)


def test_the_design_buys_the_cheap_lot_and_leaves_the_dear_one(towns):
    with_farms(towns, "lon,lat,tonnes,cost\n-99.2,40,100000,20\n-99.2,40,100000,900\n")
    result = solve(towns, PRICED | {"price_per_kg": 8})
    assert result.supply_points["used_tonnes_per_year"].tolist() == pytest.approx([100_000])


def test_a_rival_claims_the_cheap_lot(towns):
    mill = {"name": "Mill", "lon": -99.6, "lat": 40, "price_per_tonne": 60, "tonnes_per_year": 80}
    segments = workings_of(prepare(with_farms(towns, FARMS), PRICED | {"rivals": [mill]})).segments
    is_claim = segments.rival == 0
    assert segments.at_field_per_tonne[is_claim].tolist() == [-5, 30]
    assert segments.tonnes_per_year[is_claim] == pytest.approx([50, 30])


@pytest.mark.parametrize("seed", range(4))
def test_bands_are_few_and_narrow_and_keep_the_total_cost_in_any_order(seed):
    random = np.random.default_rng(seed)
    point = random.integers(12, size=2000)
    cost = random.uniform(-20, 80, 2000)
    cost[0] = 5000  # must not widen the bands of the rest
    tonnes = random.uniform(1, 100, 2000)
    offered = lot_costs(point, cost, tonnes)
    assert len(set(zip(point, offered, strict=True))) <= 240
    assert np.abs(offered - cost).max() < 100 / 19  # 19 equal bands a point would fit
    assert np.bincount(point, offered * tonnes) == pytest.approx(np.bincount(point, cost * tonnes))
    order = random.permutation(2000)
    assert (lot_costs(point[order], cost[order], tonnes[order]) == offered[order]).all()


def test_few_prices_are_kept_however_many_lots_they_make():
    point, step = np.divmod(np.arange(100 * 15), 15)
    cost = 30.1 + 5 * step
    assert (lot_costs(point, cost, np.ones(len(cost))) == cost).all()


def test_a_note_gives_the_greatest_error_of_the_bands(towns):
    rows = "".join(f"-100,40,10,{cost}\n" for cost in range(480))
    case = prepare(with_farms(towns, "lon,lat,tonnes,cost\n" + rows), PRICED)
    assert curve_of(case) == pytest.approx(dict.fromkeys(np.arange(0.5, 480, 2), 20))
    assert "more than 0.5 a tonne" in workings_of(case).segments.notes[0]


def first_sites(towns, count, overrides):
    settings = {"sites": {"count": count}, "costs.preset": "2024", "feedstock.cluster": False}
    return list(prepare(towns, settings | {"delivery.modes": "gas_truck"} | overrides).geography.sites["id"])


def plant(name, lon, kg_per_day, kind="industry"):
    return {"kind": kind, "name": name, "lon": lon, "lat": 40, "kg_per_day": kg_per_day}


def test_cheap_feed_draws_a_site_past_dear_feed(towns):
    with_farms(towns, "name,lon,lat,tonnes,cost\nCheap,-100.4,40,1e6,20\nDear,-99.1,40,1e6,150\n")
    wet = {"feedstock.kind": "forest_residue"}
    assert "Site at Cheap" not in first_sites(towns, 2, wet)
    assert "Site at Cheap" in first_sites(towns, 2, wet | {"feedstock.cost_column": "cost"})


def test_wet_feed_draws_the_plant_from_the_buyer_to_the_field(towns):
    with_farms(towns, "name,lon,lat,tonnes\nFarm,-100.4,40,1e5\n")
    refinery = {"demand": None, "buyers": [plant("Refinery", -98, 1e6)]}
    assert first_sites(towns, 1, refinery | {"feedstock.moisture": 0}) == ["Site at Refinery"]
    assert first_sites(towns, 1, refinery | {"feedstock.moisture": 0.7}) == ["Site at Farm"]


def test_a_vast_refinery_does_not_hide_a_truck_station(towns):
    with_farms(towns, "name,lon,lat,tonnes\nA,-100.4,40,3e5\nB,-100.3,40,3e5\nC,-100.2,40,3e5\nNear,-97.7,40,5e4\n")
    buyers = [plant("Refinery", -100.5, 5e6), plant("Stop", -97.6, 4000, "trucks")]
    sites = first_sites(towns, 2, {"demand": None, "buyers": buyers})
    assert {"Site at Stop", "Site at Near"} & set(sites)
    assert first_sites(towns, 2, {"demand": None, "buyers": buyers[::-1]}) == sites


def test_more_lots_than_a_problem_may_hold_are_refused(towns, monkeypatch):
    monkeypatch.setattr("spatialh2.assembly.supply_segments.MOST_SUPPLY_POINTS", 2)
    with pytest.raises(InputError, match="Lots of feed"):
        prepare(with_farms(towns, FARMS), PRICED)
