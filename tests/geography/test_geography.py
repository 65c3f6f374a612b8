"""Supply points, demand centres and proposed sites."""

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

from spatialh2 import InputError, prepare
from spatialh2.geography.city_centres import city_centres
from spatialh2.geography.demand import unique_names
from spatialh2.geography.sites import Haulage, propose_sites
from spatialh2.geography.supply import cluster_fields
from spatialh2.inputs.places.fields import read_fields
from spatialh2.inputs.places.population import read_population
from spatialh2.inputs.record import Record
from spatialh2.scenario import Demand, Feedstock

field = st.tuples(st.floats(10, 12), st.floats(-41, -40), st.sampled_from([0, 0.5, 20, 3000]))


@given(
    st.lists(field, min_size=1, max_size=30).filter(lambda fields: any(each[2] for each in fields)),
    st.integers(1, 8),
)
def test_every_field_gets_a_cluster_and_every_cluster_has_tonnes(fields, count):
    fields = np.array(fields, float)
    labels, centres = cluster_fields(fields[:, :2], fields[:, 2], count)
    tonnes = np.bincount(labels, fields[:, 2])
    assert len(labels) == len(fields)
    assert len(tonnes) == len(centres) <= count
    assert (tonnes > 0).all()
    assert np.average(centres, axis=0, weights=tonnes) == pytest.approx(
        np.average(fields[:, :2], axis=0, weights=fields[:, 2]), abs=0.02
    )


def test_clusters_follow_tonnes_not_the_number_of_fields():
    lon_lat = np.array([[0, 0], [0.1, 0], [1, 0], [1.01, 0], [1.02, 0]])
    labels, _ = cluster_fields(lon_lat, np.array([1e6, 2e6, 1, 1, 1]), 2)
    assert list(labels) == [1, 0, 0, 0, 0]


def test_many_fields_across_the_date_line():
    rng = np.random.default_rng(0)
    lon = np.where(np.arange(50_000) % 2, 179.5, -179.5) + rng.normal(0, 0.08, 50_000)
    labels, centres = cluster_fields(np.column_stack([lon, rng.normal(-17, 0.08, 50_000)]), np.ones(50_000), 2)
    assert sorted(centres[:, 0]) == pytest.approx([-179.5, 179.5], abs=0.01)
    assert list(np.bincount(labels)) == [25_000, 25_000]


def test_area_is_true_even_from_web_mercator():
    square_km = gpd.GeoDataFrame(geometry=[shapely.box(0, 100_000, 1000, 101_000)], crs=3310).to_crs(3857)
    fields = read_fields(Feedstock(file=square_km, kind="rice_straw", tonnes_per_hectare=3), Record("feedstock"))
    assert fields["tonnes_per_year"][0] == pytest.approx(300, rel=1e-5)


def test_several_feedstocks_keep_their_tonnes_yields_and_labels(towns):
    farms = str(towns.parent / "farms.csv")
    own = {
        "kind": "prunings",
        "file": farms,
        "amount_column": "tonnes",
        "tonnes_per_unit": 0.5,
        "kg_h2_per_tonne": 80,
    }
    straw = {"kind": "wheat_straw", "file": farms, "amount_column": "tonnes", "supply_points": 2}
    case = prepare(towns, {"feedstock": [straw, own]})
    supply = {point.id: point for point in case.problem.supply}
    by_label = case.geography.fields.groupby("supply_point")["tonnes_per_year"].sum()
    assert by_label.to_dict() == {name: point.tonnes_per_year for name, point in supply.items()}
    assert by_label.sum() == 525_000
    assert [point.kg_per_tonne for point in supply.values()] == [77.7] * 2 + [80] * 4


def centres_of(frame, **settings):
    """By the paper's method."""
    settings = Demand(file=frame, fleet_share=0.1, **settings)
    record = Record("demand")
    return city_centres(read_population(settings, record), None, settings, "chains", record).frame


def test_dense_neighbours_merge_and_the_rest_is_left_out():
    rows = [("A", 9000, 3, 0), ("B", 21_000, 7, 0.04), ("B", 1000, 1, 0.08), ("Thin", 9000, 900, 0.12)]
    rows += [("Small", 900, 1, 1), ("B", 8000, 2, 2), ("Sea", 0, 0, 3)]
    units = pd.DataFrame(rows, columns=["Name", "population", "km2", "Longitude"]).assign(LAT=0)
    centres = centres_of(units, land_km2_column="km2")
    assert centres[["name", "people"]].to_numpy().tolist() == [["B", 31_000], ["B 2", 8000]]
    assert centres["radius_km"][0] == pytest.approx((11 / np.pi) ** 0.5)
    assert centres.geometry[0].x == pytest.approx((21_000 * 0.04 + 1000 * 0.08) / 31_000, abs=1e-5)
    with pytest.raises(InputError, match=r"Lower demand\.min_people_per_km2"):
        centres_of(units, land_km2_column="km2", min_people_per_km2=1e5)


def test_polygons_are_measured_and_merge_by_their_edges():
    boxes = [shapely.box(x, 0, x + 10_000, 10_000) for x in (0, 12_000, 40_000)]
    centres = centres_of(gpd.GeoDataFrame({"population": [5e4, 6e4, 7e4]}, geometry=boxes, crs=3310))
    assert list(centres["name"]) == ["Centre 1", "Centre 2"]
    assert list(centres["land_km2"]) == pytest.approx([200, 100], rel=1e-4)


def test_towns_with_an_assumed_density():
    towns = pd.DataFrame({"population": [20_000], "lon": [5], "lat": [50]})
    assert centres_of(towns, people_per_km2=200)["land_km2"][0] == 100


@given(st.lists(st.sampled_from(["a", "a 2", "a 3", "b"])))
def test_names_become_unique_and_the_first_of_each_stays(names):
    unique = unique_names(names)
    assert len(set(unique)) == len(names)
    assert all(unique[names.index(name)] == name for name in names)


def test_dear_delivery_draws_the_plant_to_town_and_cheap_delivery_to_the_farms():
    xy_km = np.array([[0, 0], [48, 0], [90, 30], [100, 0]], float)  # three supply points, then one centre
    haulage = Haulage(np.ones(3), trucks_per_kg_day=[5, 0.1], pipeline=None)
    sites = propose_sites(xy_km, np.array([100.0, 1, 1]), np.zeros(3, int), np.array([500.0]), haulage, 3)
    assert sites == [3, 0, 1]


@pytest.mark.parametrize(("asked", "given"), [(1, 1), (4, 4), (50, 6)])
def test_proposed_sites_are_distinct_and_as_many_as_there_are_places(towns, asked, given):
    assert prepare(towns, {"sites.count": asked}).geography.sites.geometry.to_wkt().nunique() == given


def test_a_plant_of_limited_size_goes_to_the_feed_nearest_its_buyer():
    xy_km = np.array([[0, 0], [90, 0], [100, 0]], float)  # a vast supply, a small one, and then the buyer
    haulage = Haulage(np.ones(2), trucks_per_kg_day=[0.1], pipeline=None)
    places = (xy_km, np.array([1000.0, 50]), np.zeros(2, int), np.array([5000.0]), haulage)
    assert propose_sites(*places, count=1) == [0]
    assert propose_sites(*places, count=1, most_kg_per_day=50) == [1]
