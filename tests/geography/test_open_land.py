"""Where sites may stand, and what they are called."""

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely

from spatialh2 import InputError, prepare
from spatialh2.assembly.case import workings_of
from spatialh2.common.geodesy import km_between, positions
from spatialh2.geography.keep_out import ExcludedArea
from spatialh2.geography.layout import left_out_of
from spatialh2.geography.sites import Haulage, propose_sites
from spatialh2.studies.variants import Variants

PROPOSED = {"sites.count": 2, "delivery.modes": "gas_truck"}


def layer(*shapes):
    return gpd.GeoDataFrame(geometry=list(shapes), crs=4326)


def region(farms, towns, **tables):
    """Farms of (lon, lat), and towns of (name, people, lon, lat)."""
    fields = pd.DataFrame(farms, columns=["lon", "lat"]).assign(tonnes=1e5)
    people = pd.DataFrame(towns, columns=["name", "population", "lon", "lat"])
    return {
        "price_per_kg": 9,
        "feedstock": [{"kind": "wheat_straw", "file": fields, "amount_column": "tonnes", "cluster": False}],
        "demand": {"file": people, "people_per_km2": 3000, "fleet_share": 0.3},
        "delivery": {"modes": ["gas_truck"]},
        **tables,
    }


def site_positions(case):
    return positions(case.geography.sites.geometry)


def test_a_citys_site_is_at_its_edge_and_named_for_the_nearest_town(towns):
    case = prepare(towns, PROPOSED | {"sites.count": 6})
    people = pd.read_csv(towns.parent / "towns.csv")
    km = km_between(site_positions(case)[:, None], people[["lon", "lat"]].to_numpy())
    radius_km = np.sqrt(people["km2"].to_numpy() / np.pi)
    assert (km > radius_km).all()
    assert (km.min(axis=0) < radius_km + 12).all()
    for name, nearest in zip(case.geography.sites["id"], people["name"][km.argmin(axis=1)], strict=True):
        assert name.endswith(nearest)
    assert "Site 43 km west of Alba" in list(case.geography.sites["id"])  # half a degree, at 85.4 km a degree

    downtown = prepare(towns, PROPOSED | {"sites.count": 6, "sites.max_people_per_km2": 1e5})
    assert km_between(site_positions(downtown), np.array([-99.0, 40.0])).min() < 0.01


@pytest.mark.parametrize("seed", range(2))
def test_proposals_are_on_land_outside_exclusions_and_a_longer_list_starts_with_the_shorter(seed):
    rng = np.random.default_rng(seed)
    land = shapely.Point(0, 0).buffer(1) - shapely.Point(0, 0).buffer(0.7)
    angles = rng.uniform(0, 2 * np.pi, 44)
    lon_lat = 0.85 * np.column_stack([np.cos(angles), np.sin(angles)])
    towns = [(name, 4e5, *position) for name, position in zip("ABCD", lon_lat[40:], strict=True)]
    park = lon_lat[0]
    exclude = {"file": layer(shapely.Point(park)), "within_km": 40}
    scenario = region(lon_lat[:40], towns, sites={"count": 6, "exclude": exclude})
    scenario["feedstock"][0] |= {"cluster": True, "supply_points": 2}
    if seed % 2:
        scenario["outlines"] = {"file": layer(land)}
    case = prepare(scenario)
    # Without outlines, nothing keeps the middle of a cluster out of the lagoon.
    assert "outlines" in scenario or not case.geography.supply_points.within(land).all()
    assert case.geography.sites.within(land).all()
    assert km_between(site_positions(case), park).min() > 40

    for table in scenario["feedstock"][0], scenario["demand"]:
        table["file"] = table["file"][::-1]
    shorter = prepare(scenario, {"sites.count": 3}).geography.sites
    assert list(shorter["id"]) == list(case.geography.sites["id"][:3])
    assert positions(shorter.geometry) == pytest.approx(site_positions(case)[:3])


def test_places_that_come_to_one_spot_share_a_site():
    scenario = region([(10.3, 50.1), (10.9, 50.3)], [("Alba", 1e5, 10, 50)])
    sites = prepare(scenario, {"feedstock.cluster": True}).geography.sites
    assert sorted(sites.geometry.x) == pytest.approx([10.3, 10.9])


def test_an_exclusions_distance_is_true_across_a_continent():
    parallel = gpd.GeoSeries([shapely.LineString([(-125, 49), (-95, 49)])])
    lon_lat = np.array([[-110, 49 - 9.9 / 111.2], [-110, 49 - 10.1 / 111.2], [-124, 49 + 9.9 / 111.2], [-70, 25]])
    assert list(ExcludedArea(parallel, 10, lon_lat[2:]).holds(lon_lat)) == [True, False, True, False]


def test_each_road_network_with_feed_and_buyers_gets_sites():
    roads = layer(*(shapely.LineString([(0, lat), (3, lat)]) for lat in (0, 1, 2)))
    farms = [(lon, 0) for lon in np.linspace(1, 3, 8)] + [(2.5, 1), (2.9, 1), (1, 2)]
    scenario = region(farms, [("Main", 3e6, 0.2, 0), ("Isle", 6e5, 0.2, 1)], roads={"file": roads}, sites={"count": 5})
    assert sorted(site_positions(prepare(scenario))[:, 1].round()) == [0, 0, 0, 0, 1]


def test_no_site_stands_on_a_ferry():
    lines = [
        shapely.LineString([(1, 1), (0.9, 1)]),
        shapely.LineString([(0.9, 1), (0.1, 1)]),
        shapely.LineString([(0.1, 1), (0, 1)]),
    ]
    roads = layer(*lines).assign(highway=["primary", None, "primary"], route=[None, "ferry", None])
    case = prepare(region([(0, 1)], [("Port", 2e6, 0.95, 1)], roads={"file": roads}))
    assert case.geography.roads.is_ferry.any()
    assert not case.geography.sites.geometry.x.between(0.101, 0.899).any()


def test_a_region_that_is_dense_all_over_still_gets_sites_and_one_that_is_excluded_is_refused():
    scenario = region([(0.01, 0), (0, 0.02)], [("Metro", 5e6, 0, 0)])
    assert any("that limit is not applied" in note for note in prepare(scenario).geography.notes)
    with pytest.raises(InputError, match=r"sites\.exclude leaves no land"):
        prepare(scenario, {"sites.exclude": {"file": layer(shapely.box(-1, -1, 1, 1))}})
    with pytest.raises(InputError, match=r"Give sites\.exclude\[0\]\.within_km"):
        prepare(scenario, {"sites.exclude": {"file": layer(shapely.Point(0, 0))}})


def test_an_own_site_in_an_excluded_area_is_left_out_openly(towns):
    park = {"sites.exclude": {"file": layer(shapely.box(-99.19, 39.9, -99.1, 40.1)), "within_km": 1}}
    case = prepare(towns, park | {"sites.capital_factor": {"Middle": 2}})
    assert list(case.geography.sites["id"]) == ["West", "East"]
    assert any("left out 1 site(s) within 1 km of" in note for note in case.geography.notes)
    assert list(left_out_of(case.geography)["item"]) == ["Middle"]
    with pytest.raises(InputError, match=r"sites\.force: 'Middle' lies within 1 km of .*sites\.exclude\[0\]"):
        Variants(case).case({"sites.force": "Middle"})
    assert len(Variants(case).case({"sites.exclude.0.within_km": 0.5}).geography.sites) == 3


def test_the_former_names_of_proposed_sites_still_work(towns):
    base = prepare(towns, PROPOSED)
    east_farm = base.geography.supply_points.set_index("id").geometry["rice_straw 3"]

    named = {"sites.force": "Site at rice_straw 3", "sites.capital_factor": {"Site at rice_straw 3": 2}}
    case = prepare(towns, PROPOSED | named)
    [forced] = [site for site in case.problem.sites if site.min_kg_per_day]
    assert (forced.lon, forced.lat) == pytest.approx((east_farm.x, east_farm.y))
    assert [site.id for site in case.problem.sites] == [*base.geography.sites["id"], forced.id]
    assert f"sites.force: 'Site at rice_straw 3' now means {forced.id!r}." in workings_of(case).notes
    assert forced.plant_cost != case.problem.sites[0].plant_cost
    assert Variants(base).case(named).problem.to_dict() == case.problem.to_dict()
    held = Variants(case, hold_sites=True).case({"roads.detour_factor": 2})
    assert [site.id for site in held.problem.sites if site.min_kg_per_day] == [forced.id]
    with pytest.raises(InputError, match="both forced and forbidden"):
        Variants(case).case({"sites.forbid": forced.id})

    case = Variants(base).case({"sites.forbid": ["Site at Alba", "Site at Cove"]})
    [closed] = [site for site in case.problem.sites if site.max_kg_per_day == 0]
    assert km_between(np.array([closed.lon, closed.lat]), np.array([-99.0, 40.0])) < 20
    assert "'Site at Cove' is not among the sites proposed, so it has no effect." in " ".join(workings_of(case).notes)
    with pytest.raises(InputError, match="there is no 'Site at rice_straw 9'"):
        Variants(base).case({"sites.forbid": "Site at rice_straw 9"})


def plain_greedy(km, supply, demand, truck_rate, n_plants):
    """Every place is costed afresh for every plant."""
    left = [supply.copy(), demand.copy()]
    size = min(supply.sum(), demand.sum()) / n_plants
    for _ in range(n_plants):
        options = []
        for place, row in enumerate(km):
            taken = []
            for amounts, distances in zip(left, np.split(row, [len(supply)]), strict=True):
                order = distances.argsort()
                taken.append(np.diff(np.minimum(amounts[order].cumsum(), size), prepend=0)[order.argsort()])
            options.append((np.concatenate([taken[0], truck_rate * taken[1]]) @ row, place, taken))
        _, place, taken = min(options)
        left = [amounts - part for amounts, part in zip(left, taken, strict=True)]
        yield place


@pytest.mark.parametrize("seed", range(3))
def test_the_lazy_search_chooses_as_a_plain_one_does(seed):
    rng = np.random.default_rng(seed)
    xy_km = rng.uniform(0, 500, (140, 2))
    supply, demand = np.split(rng.uniform(1, 100, 140), [100])
    km = np.hypot(*(xy_km[:, None] - xy_km).T)
    expected = list(dict.fromkeys(place for n in (1, 2, 4, 8) for place in plain_greedy(km, supply, demand, 0.7, n)))
    haulage = Haulage(np.ones(100), trucks_per_kg_day=[0.7], pipeline=None)
    assert propose_sites(xy_km, supply, np.zeros(100, int), demand, haulage, len(expected)) == expected
