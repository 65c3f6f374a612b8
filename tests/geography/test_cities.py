"""Demand centres: their extent, their places and their names."""

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely
from scipy.sparse.csgraph import connected_components

from spatialh2 import InputError, prepare
from spatialh2.assembly.case import workings_of
from spatialh2.common.geodesy import km_between, positions
from spatialh2.geography.chains import chain_points, chain_shapes
from spatialh2.geography.city_centres import city_centres
from spatialh2.geography.former_places import current_ids, with_current_ends, with_current_places
from spatialh2.geography.layout import left_out_of
from spatialh2.inputs.places.population import read_population
from spatialh2.inputs.record import Record
from spatialh2.scenario import Demand, ExistingPipeline
from spatialh2.studies.variants import Variants

KM = 1 / 111.32  # in degrees, at the equator
FARM = {"kind": "wheat_straw", "file": pd.DataFrame({"lon": [0.5], "lat": [0.5], "t": [3e5]}), "amount_column": "t"}


def places(*rows, columns=("name", "population", "x_km", "y_km")):
    frame = pd.DataFrame(rows, columns=columns)
    return frame.assign(lon=frame.pop("x_km") * KM, lat=frame.pop("y_km") * KM)


def scenario_of(frame, **demand):
    demand = {"file": frame, "fleet_share": 0.2, "people_per_km2": 3000} | demand
    return {"price_per_kg": 9, "feedstock": [FARM], "demand": demand, "delivery": {"modes": ["gas_truck"]}}


def centres_and_record(frame, **settings):
    settings = Demand(**{"file": frame, "fleet_share": 0.1, "people_per_km2": 3000} | settings)
    record = Record("demand")
    return city_centres(read_population(settings, record), None, settings, "cities", record).frame, record


def centres_of(frame, **settings):
    return centres_and_record(frame, **settings)[0].set_index("name")


def corridor():
    """Two cities 120 km apart, with a village every 4 km between them, and a town in two parts beyond."""
    villages = [(f"Village {chr(65 + x // 8)}{chr(97 + x // 4 % 2)}", 2000, x, 0) for x in range(4, 120, 4)]
    return places(("Alba", 9e5, 0, 0), ("Brae", 5e5, 120, 0), *villages, ("Dale", 4e4, 0, 90), ("Dale", 3e4, 11, 90))


def same_group(group):
    return group[:, None] == group


@pytest.mark.parametrize("seed", range(12))
def test_chains_are_those_of_all_the_pairs(seed):
    rng = np.random.default_rng(seed)
    xy_km = (rng.uniform(-20, 20, (40, 1, 2)) + rng.normal(0, 0.5, (40, 6, 2))).reshape(-1, 2).round(1)
    within_km = [0, 0.35, 2.05, 3.55][seed % 4]
    kind = rng.integers(0, 2, len(xy_km))
    points = shapely.points(xy_km)
    shapes = np.where(kind, shapely.buffer(points, rng.uniform(0.01, 1.5, len(points)), quad_segs=1), points)
    for found, among, may_link in [
        (chain_points(xy_km, within_km), points, True),
        (chain_points(xy_km, within_km, kind), points, same_group(kind)),
        (chain_shapes(shapes, within_km), shapes, True),
    ]:
        _, expected = connected_components((shapely.distance(among[:, None], among) <= within_km) & may_link)
        assert (same_group(found) == same_group(expected)).all()


def test_a_chain_is_divided_among_its_cities_and_a_town_in_parts_is_one():
    centres = centres_of(corridor())
    assert list(centres.index[:3]) == ["Alba", "Brae", "Dale"]
    assert positions(centres.geometry[:2]) == pytest.approx(np.array([[0, 0], [120 * KM, 0]]))
    assert centres.loc["Dale", "people"] == 70_000
    assert centres["people"].sum() == corridor()["population"].sum()


@pytest.mark.parametrize("seed", range(4))
def test_centres_are_bounded_stand_at_a_unit_lose_nobody_and_ignore_the_order_of_rows(seed):
    rng = np.random.default_rng(seed)
    x_km, y_km = rng.integers(0, 90, (2, 400))
    names = [[""], list("ABC"), [f"{a}{b}" for a in "ABCDEFGHIJ" for b in "abcdefghij"]][seed % 3]
    frame = places(*zip(rng.choice(names, 400), rng.choice([500, 4000, 60_000], 400), x_km, y_km, strict=True))
    settings = {"max_radius_km": 15, "min_people": [0, 70_000][seed % 2]}
    centres, record = centres_and_record(frame, **settings)

    km = km_between(frame[["lon", "lat"]].to_numpy()[:, None], positions(centres.geometry))
    left_out = pd.concat([pd.DataFrame({"item": [], "amount": []}), *record.left_out])
    is_used = ~np.isin(np.arange(1, 401), [int(item.split()[1]) for item in left_out["item"]])
    assert km.min(axis=0).max() < 1e-6
    assert km[is_used].min(axis=1).max() <= 15
    assert (centres["people"] <= frame["population"].to_numpy() @ (km <= 15)).all()
    assert centres["people"].min() >= settings["min_people"]
    assert centres["people"].sum() + left_out["amount"].sum() == frame["population"].sum()
    assert centres["name"].is_unique
    pd.testing.assert_frame_equal(centres_and_record(frame.sample(frac=1, random_state=0), **settings)[0], centres)


def test_a_city_around_a_bay_stands_on_its_shore():
    shore = shapely.Point(0, 0).buffer(12 * KM) - shapely.Point(2 * KM, 0).buffer(11 * KM)
    city = gpd.GeoDataFrame({"name": ["Bay"], "population": [3e5]}, geometry=[shore], crs=4326)
    assert not shore.contains(shore.centroid)
    for merge in True, False:
        assert shore.contains(centres_of(city, merge=merge).geometry.iloc[0])


def test_the_dense_core_names_a_city_of_boroughs_and_a_peer_stands_alone():
    rows = [
        ("Borough", 25e5, 8, 0, 180),
        ("Core", 16e5, 0, 0, 55),
        ("Suburb", 3e5, -16, 0, 90),
        ("Peer", 1e6, 0, 22, 200),
    ]
    frame = places(*rows, columns=("name", "population", "x_km", "y_km", "km2"))
    centres = centres_of(frame, land_km2_column="km2", merge_within_km=25)
    assert centres["people"].to_dict() == {"Core": 44e5, "Peer": 1e6}


def test_namesakes_are_told_apart_by_state_by_a_larger_town_or_by_the_compass():
    frame = places(("Portland", 6e5, 0, 9), ("Portland", 7e4, 900, 9), ("Salem", 2e5, 0, -70))
    assert list(centres_of(frame.assign(State=["OR", "ME", "OR"])).index) == ["Portland, OR", "Salem", "Portland, ME"]
    assert list(centres_of(frame.assign(state=[41, 23, 41])).index) == ["Portland (west)", "Salem", "Portland (east)"]
    in_a_suburb = places(("Metro", 5e6, 0, 0), ("Newark", 3e5, 14, 0), ("Newark", 9e4, 200, 0))
    assert list(centres_of(in_a_suburb.assign(state=["NY", "NJ", "DE"])).index) == ["Metro", "Newark, DE"]
    frame.loc[2, "lon"] = 880 * KM
    assert centres_of(frame).index[2] == "Portland (near Salem)"
    assert list(centres_of(places(("Kern", 6e5, 0, 0), ("Kern", 7e4, 0, 60))).index) == ["Kern", "Kern (north)"]


def test_a_former_name_does_not_pass_to_a_namesake_elsewhere():
    rows = [("Borough", 25e5, 4, 0, 180), ("Core", 16e5, 0, 0, 55), ("Borough", 3e6, 300, 0, 900)]
    frame = places(*rows, columns=("name", "population", "x_km", "y_km", "km2")).assign(state=["NY", "NY", "OH"])
    assert list(centres_of(frame, land_km2_column="km2").index) == ["Core", "Borough, OH"]


def test_a_gazetteer_names_and_places_the_cities_of_a_grid():
    x_km, y_km = np.mgrid[-10:70, -8:9].reshape(2, -1)
    people = 400 + 9000 * np.exp(-np.hypot(x_km, y_km) / 4) + 6000 * np.exp(-np.hypot(x_km - 55, y_km) / 4)
    grid = pd.DataFrame({"population": people, "lon": x_km * KM, "lat": y_km * KM, "km2": 1.0})
    towns = places(("Old Quarter", 2e4, 0, 0), ("Alba", 7e5, 1, 1), ("Brae", 4e5, 55, 0), ("Far", 9e6, 0, 300))

    unnamed = centres_of(grid, land_km2_column="km2")
    assert list(unnamed.index) == ["Centre 1", "Centre 2"]
    assert sorted(unnamed.geometry.x / KM) == pytest.approx([0, 55], abs=1.01)
    named = scenario_of(grid, land_km2_column="km2", place_names={"file": towns})
    centres = prepare(named).geography.centres.set_index("name")
    assert (centres.geometry.x / KM).to_dict() == pytest.approx({"Alba": 1, "Brae": 55})
    assert list(prepare(named, {"demand.merging": "chains"}).geography.centres["name"]) == ["Alba"]
    without_sizes = {"demand.place_names.file": towns[1:].drop(columns="population")}
    assert set(prepare(named, without_sizes).geography.centres["name"]) == {"Alba", "Brae"}


def test_a_city_of_small_cells_is_one_centre_at_its_middle():
    x, y = np.mgrid[0:14_000:100, 0:14_000:100].reshape(2, -1) + np.array([[4.3e6], [3e6]])
    grid = gpd.GeoDataFrame({"population": np.full(len(x), 30)}, geometry=shapely.box(x, y, x + 100, y + 100), crs=3035)
    centres = centres_of(grid, people_per_km2=None)
    assert list(centres["people"]) == [588_000]
    assert centres.to_crs(3035).distance(shapely.Point(4_307_000, 3_007_000)).iloc[0] < 1500


def test_a_row_with_demand_and_no_people_is_kept_or_counted():
    frame = places(("City", 1e5, 0, 0), ("Refinery", 0, 30, 0), ("Nothing", 0, 60, 0)).assign(kg=[5000, 40_000, 0])
    scenario = scenario_of(frame.assign(price=[8, 3, 1]), kg_per_day_column="kg", price_column="price")
    case = prepare(scenario, {"demand.merge": False})
    sold = [(centre.id, centre.kg_per_day, centre.price_per_kg) for centre in case.problem.demand]
    assert sold == [("City", 5000, 8), ("Refinery", 40_000, 3)]
    assert np.isclose(case.geography.sites.geometry.x, 30 * KM).any()
    assert list(left_out_of(case.geography)["item"]) == ["row 3 (Nothing)"]

    merged = prepare(scenario).geography
    assert any("1 row(s) with a demand of 40,000 kg/day" in note for note in merged.notes)
    assert left_out_of(merged).groupby("unit")["amount"].sum()["kg/day"] == 40_000


def test_districts_beside_their_city_get_a_warning_and_suburbs_do_not():
    def notes(km):
        rows = [("Pest", 17e5, 0, 0), ("East End", 5e5, km, 0), ("West End", 4e5, -km, 0)]
        return " ".join(centres_and_record(places(*rows))[1].notes)

    assert "900,000 people may be counted twice" in notes(3)
    assert notes(14) == ""


def test_an_area_with_no_city_large_enough_is_refused():
    strip = places(*[("", 100, x, 0) for x in range(0, 400, 4)])
    with pytest.raises(InputError, match=r"raise demand\.max_radius_km"):
        centres_of(strip)


def test_the_papers_preset_keeps_its_chains_in_a_study_too():
    scenario = scenario_of(corridor())
    variants = Variants(prepare(scenario))
    paper = variants.case({"costs.preset": "parker2008"}).geography
    assert list(paper.centres["name"]) == ["Alba", "Dale", "Dale 2"]
    assert any("reach over 40 km: Alba" in note for note in paper.notes)
    assert not variants.moves_places({"costs.preset": "parker2008", "demand.merging": "cities"})
    assert not Variants(variants.base, hold_sites=True).moves_places({"costs.preset": "parker2008"})


def test_the_names_of_chains_still_take_a_price():
    along_corridor = Variants(prepare(scenario_of(corridor())))

    def priced(variants, prices):
        case = variants.case({"demand.prices_per_kg": prices})
        own = {centre.id: centre.price_per_kg for centre in case.problem.demand if centre.price_per_kg != 9}
        return own, " ".join(workings_of(case).notes)

    own, notes = priced(along_corridor, {"Dale 2": 4, "Alba": 5})
    assert own == {"Dale": 4, "Alba": 5}
    assert "'Dale 2' is a name from version 0.1.0, and now means 'Dale'" in notes
    assert "'Alba' means that centre alone. In version 0.1.0 it took in 'Brae'" in notes
    own, notes = priced(along_corridor, {"Dale 2": 4, "Dale": 6})
    assert own == {"Dale": 6}
    assert "not that of 'Dale 2'" in notes
    twins = places(("Portland", 6e5, 0, 0), ("Portland", 7e4, 300, 0)).assign(state=["OR", "ME"])
    own, _ = priced(Variants(prepare(scenario_of(twins))), {"Portland": 4, "Portland 2": 5})
    assert own == {"Portland, OR": 4, "Portland, ME": 5}
    with pytest.raises(InputError, match="there is no 'Dale 3'"):
        priced(along_corridor, {"Dale 3": 4})


def test_a_buyer_keeps_its_name_beside_a_new_city():
    buyer = {"kind": "industry", "name": "Brae", "lon": 1, "lat": 0.1, "kg_per_day": 10, "prices_per_kg": {"Brae": 2}}
    case = prepare(scenario_of(corridor(), prices_per_kg={"Brae": 7}) | {"buyers": [buyer]})
    prices = {centre.id: centre.price_per_kg for centre in case.problem.demand}
    assert (prices["Brae"], prices["Brae (city)"]) == (2, 7)


def assert_at_their_towns(centres, towns, within_km):
    found = positions(centres.set_index("name").geometry[list(towns)])
    assert km_between(found, np.array(list(towns.values()))).max() < within_km


def test_the_examples_cities_are_where_a_map_has_them(rice):
    towns = {"San Jose": (-121.89, 37.34), "San Francisco": (-122.42, 37.77), "Oakland": (-122.27, 37.80)}
    assert_at_their_towns(rice.geography.centres, towns | {"Davis": (-121.74, 38.54)}, within_km=7)
    assert not rice.geography.centres["name"].str.contains(r"\d").any()
    assert rice.geography.centres.within(rice.geography.outlines.union_all()).all()


@pytest.mark.parametrize(
    ("folder", "towns"),
    [
        ("usa", {"New York": (-73.99, 40.75), "Philadelphia": (-75.16, 39.95), "Portland, ME": (-70.26, 43.66)}),
        ("europe", {"Liverpool": (-2.98, 53.41), "The Hague": (4.30, 52.08), "Budapest": (19.04, 47.50)}),
    ],
)
def test_real_cities_are_where_a_map_has_them(real_data, folder, towns):
    name, given = {
        "usa": ("zip_population.csv", {"land_km2_column": "land_km2", "merge_within_km": 10, "min_people": 25_000}),
        "europe": ("cities.csv", {"people_per_km2": 3000, "min_people": 150_000}),
    }[folder]
    settings = Demand(file=real_data(f"{folder}/{name}"), fleet_share=0.1, **given)
    record = Record("demand", settings.file)
    centres = city_centres(read_population(settings, record), None, settings, "cities", record).frame
    assert_at_their_towns(centres, towns, within_km=8)
    assert any("counted twice" in note for note in record.notes) == (folder == "europe")


def test_former_names_in_a_distance_table_and_at_the_ends_of_pipelines():
    centres = prepare(scenario_of(corridor())).geography.centres
    rows = [("dale 2", "Brae", 1), ("Dale", "Brae", 2), ("Alba", "Dale 2", 3), ("Dale", "Dale 2", 4)]
    record = Record("distances")
    table = with_current_places(pd.DataFrame(rows, columns=["start", "end", "km"]), centres["name"], centres, record)
    assert table.to_numpy().tolist() == [["Dale", "Brae", 2], ["Alba", "Dale", 3]]
    assert "row 0, 3 gives no pair of its own" in record.notes[0]

    assert current_ids(["Dale 2", "Alba", "Nowhere"], centres["id"], centres) == ["Dale", "Alba", "Nowhere"]
    pipeline = ExistingPipeline(start="Alba", end="Dale 2", max_kg_per_day=100)
    [renamed], _ = with_current_ends([pipeline], centres["id"], centres)
    assert (renamed.start, renamed.end) == ("Alba", "Dale")
    with pytest.raises(InputError, match="both its ends are now in 'Dale'"):
        with_current_ends([pipeline.model_copy(update={"start": "Dale"})], centres["id"], centres)


def test_pipelines_distances_and_routes_take_former_names():
    table = pd.DataFrame([("Site at wheat_straw 1", "Dale 2", 77)], columns=["from", "to", "km"])
    pipeline = {"start": "Site at wheat_straw 1", "end": "Dale 2", "max_kg_per_day": 100}
    geography = prepare(scenario_of(corridor()) | {"pipelines": [pipeline], "distances": {"file": table}}).geography
    dale = geography.centres.set_index("name").loc["Dale"]
    assert geography.delivery_km[0, 2] == pytest.approx(77 - dale["radius_km"])
    assert "pipelines[0].end: 'Dale 2' now means 'Dale'." in geography.notes
    assert geography.routes(["Site at wheat_straw 1"], ["Dale 2"])[0].coords[-1] == dale.geometry.coords[0]
