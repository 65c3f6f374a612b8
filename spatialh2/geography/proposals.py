"""What proposed sites depend on, and the sites that follow from it. The search is in `site_search`.

A choice that is never taken must not move the candidates, or offering it could lower the profit. So sites are proposed
for every mode and at the preset's own rates, whatever modes and costs the scenario sets, and in an order of places
that no file or list can change.
"""

from typing import NamedTuple, Self

import geopandas as gpd
import numpy as np
import pandas as pd

from spatialh2.common.array_types import Bools, Floats
from spatialh2.common.constants import CARS, DAYS_PER_YEAR
from spatialh2.common.errors import InputError
from spatialh2.common.geodesy import LocalPlane, positions
from spatialh2.config.types import as_list
from spatialh2.economics.feed import FeedProperties, field_cost_per_tonne
from spatialh2.economics.parameters import Parameters
from spatialh2.economics.presets import Costs
from spatialh2.geography.centres import daily_demand
from spatialh2.geography.former_names import Meaning
from spatialh2.geography.ground import SEARCH_RADII_KM, Ground
from spatialh2.geography.keep_out import DenseArea, ExcludedArea
from spatialh2.geography.site_names import SITE_AT, named_sites, site_origins
from spatialh2.geography.site_search import TRAITS_OF_FEED, SiteSearch
from spatialh2.inputs.reading import Inputs
from spatialh2.scenario import Scenario, fleet_share_of

# More candidates may earn more, and take longer to solve.
_DEFAULT_SITE_COUNT = 7
# A feedstock draws no site if, per kg of hydrogen, it costs this many times both the cheapest and the usual cost at
# the field (assumed). A lower multiple may pass over a feedstock worth buying. A higher one may waste candidates.
_TOO_DEAR_MULTIPLE = 5


class SitingBasis(NamedTuple):
    """All that proposed sites depend on, beyond the places themselves.

    A study compares two of these to tell whether a variant needs sites of its own. Most tuples run over the feedstocks.
    """

    site_count: int
    preset_values: tuple[tuple[str, float], ...]
    fleet_share: float
    kg_h2_per_tonne: tuple[float, ...]  # bought, so after the losses
    moisture: tuple[float, ...]
    tonnes_per_unit: tuple[float, ...]  # or per hectare. Only compared: it is already in the supply points' tonnes
    too_dear: tuple[bool, ...]
    most_people_per_km2: float
    excluded_within_km: tuple[float, ...]  # by layer of sites.exclude
    asked_for: tuple[str, ...]  # sites that are added if the search does not choose them

    @classmethod
    def of(cls, scenario: Scenario) -> Self:
        """Pick out of a scenario what its proposed sites depend on."""
        parameters = _preset_parameters(scenario.costs)
        feedstocks = scenario.feedstock
        properties = FeedProperties.of(parameters, [dict(feed) for feed in feedstocks])
        kg_h2_per_tonne = properties.kg_h2_per_tonne_bought(parameters)
        return cls(
            site_count=scenario.sites.count or _DEFAULT_SITE_COUNT,
            preset_values=tuple(parameters.items()),
            fleet_share=fleet_share_of(scenario),
            kg_h2_per_tonne=tuple(kg_h2_per_tonne.tolist()),
            moisture=tuple(properties.moisture.tolist()),
            tonnes_per_unit=tuple(feed.tonnes_per_hectare or feed.tonnes_per_unit for feed in feedstocks),
            too_dear=tuple(_too_dear(scenario, parameters, kg_h2_per_tonne).tolist()),
            most_people_per_km2=scenario.sites.max_people_per_km2,
            excluded_within_km=tuple(layer.within_km for layer in scenario.sites.exclude),
            asked_for=_sites_asked_for(scenario),
        )


class Proposal(NamedTuple):
    """Proposed sites. A longer list starts with the shorter one."""

    names: list[str]
    lon_lat: Floats
    meanings: dict[str, Meaning]  # of "Site at" each supply point and centre
    notes: list[str]


def proposed_sites(basis: SitingBasis, inputs: Inputs, supply: gpd.GeoDataFrame, centres: gpd.GeoDataFrame) -> Proposal:
    """Sites at or near some of the supply points and centres, on land where a plant may stand."""
    sources = _sources(basis, supply)
    ordered_centres = _in_fixed_order(centres)
    lon_lat = np.vstack([sources[["lon", "lat"]].to_numpy(), positions(ordered_centres.geometry)])
    plane = LocalPlane(lon_lat)
    fields = [frame for frame, too_dear in zip(inputs.fields, basis.too_dear, strict=True) if not too_dear]
    ground = Ground(inputs, fields, lon_lat, plane)

    # Every supply point gets a spot, since a scenario may name the site at one that draws none.
    origins = site_origins(supply, centres)
    every_lon_lat = np.vstack([lon_lat, origins[["lon", "lat"]].to_numpy()])
    every_spot, notes = _spots(basis, inputs, ground, plane, every_lon_lat, n_places=len(lon_lat))
    origins[["spot_lon", "spot_lat"]] = every_spot[len(lon_lat) :]
    spots = pd.DataFrame(every_spot[: len(lon_lat)]).dropna().drop_duplicates().to_numpy()

    networks = ground.network_of(np.vstack([lon_lat, spots]))
    parameters = Parameters(dict(basis.preset_values))
    demand = daily_demand(ordered_centres, parameters, basis.fleet_share)
    buying = ordered_centres.assign(kg_per_day=demand)
    search = SiteSearch(parameters, sources, buying, plane.xy_km(lon_lat), plane.xy_km(spots))
    chosen = spots[search.on_each_network(networks[: len(lon_lat)], networks[len(lon_lat) :], basis.site_count)]
    if len(chosen) < basis.site_count:
        notes.append(
            f"{basis.site_count} sites were sought. Each needs a supply point or centre of its own with open land near "
            "it, which only fields, thinly peopled places, roads and outlines can show."
        )
    names, site_lon_lat, meanings = named_sites(chosen, origins, basis.asked_for, inputs, centres)
    if len(names) > len(chosen):
        notes.append(f"{len(names) - len(chosen)} of them are there because the scenario names them.")
    return Proposal(names, site_lon_lat, meanings, notes)


def _spots(
    basis: SitingBasis, inputs: Inputs, ground: Ground, plane: LocalPlane, lon_lat: Floats, n_places: int
) -> tuple[Floats, list[str]]:
    """Where the plant for each position would stand, and the notes on that. The first `n_places` draw sites."""
    places = lon_lat[:n_places]
    layers = zip(inputs.exclusions, basis.excluded_within_km, strict=True)
    excluded = [ExcludedArea(shapes, within_km, places) for shapes, within_km in layers]
    notes = [
        f"Proposed sites keep out of {inputs.records[f'sites.exclude[{number}]'].label}, which covers "
        f"{area.holds(places).sum():,} of the {n_places:,} supply points and centres."
        for number, area in enumerate(excluded)
    ]
    if inputs.population is not None:
        dense = DenseArea(inputs.population, basis.most_people_per_km2, plane)
        spots = ground.spots_for(lon_lat, [*excluded, dense])
        is_lost = np.isnan(spots[:n_places, 0])
        limit = f"sites.max_people_per_km2 ({basis.most_people_per_km2:g})"
        if not is_lost.all():
            if count := dense.holds(places[is_lost]).sum():
                notes.append(
                    f"No site can be proposed within {SEARCH_RADII_KM[-1]:g} km of {count:,} supply point(s) or "
                    f"centre(s), where the inputs show no open land under {limit}."
                )
            return spots, notes
        notes.append(f"All the open land that the inputs show is denser than {limit}, so that limit is not applied.")

    spots = ground.spots_for(lon_lat, excluded)
    if np.isnan(spots[:n_places]).all():
        raise InputError(
            f"sites.exclude leaves no land for a site within {SEARCH_RADII_KM[-1]:g} km of any supply point or centre. "
            "Exclude less, or give sites of your own in sites.file."
        )
    return spots, notes


def proposal_notes(scenario: Scenario, count: int) -> list[str]:
    """What a reader of the result must know about sites that they did not choose."""
    notes = [f"Candidate sites were proposed, {count} in all. The proof covers these alone, and more may earn more."]
    for feedstock, too_dear in zip(scenario.feedstock, SitingBasis.of(scenario).too_dear, strict=True):
        if too_dear:
            notes.append(
                f"No site was proposed for {feedstock.kind}, which costs over {_TOO_DEAR_MULTIPLE} times the rest."
            )
    return notes


def _sites_asked_for(scenario: Scenario) -> tuple[str, ...]:
    """The names that start with "Site at", of the sites that must exist: those forced, and the ends of pipelines."""
    names = [*scenario.sites.force, *(end for line in scenario.pipelines for end in (line.start, line.end))]
    for period in scenario.periods:
        names += map(str, as_list(period.set.get("sites.force") or []))
    return tuple(sorted({name for name in names if name.startswith(SITE_AT)}))


def _preset_parameters(costs: Costs) -> Parameters:
    """The preset's own values, as they were saved if they were, without the scenario's overrides."""
    return Costs().model_copy(update={"preset": costs.preset, "preset_values": costs.preset_values}).values()


def _too_dear(scenario: Scenario, parameters: Parameters, kg_h2_per_tonne: Floats) -> Bools:
    """Whether each feedstock costs too much to draw a site. `parameters` are the preset's.

    One with a cost column has no one cost, and is never too dear as a whole.
    """
    in_force = scenario.costs.values()
    cost_per_tonne = FeedProperties.of(in_force, [dict(feed) for feed in scenario.feedstock]).cost_per_tonne
    cost_per_kg = cost_per_tonne / kg_h2_per_tonne
    has_one_cost = np.array([feed.cost_column is None for feed in scenario.feedstock])

    usual_kg_h2_per_tonne = parameters.gasifier.reference_kg_h2_per_tonne * parameters.feed.straw_surviving
    fair_cost_per_kg = max(cost_per_kg.min(), field_cost_per_tonne(in_force) / usual_kg_h2_per_tonne)
    return has_one_cost & (cost_per_kg > _TOO_DEAR_MULTIPLE * fair_cost_per_kg) & (fair_cost_per_kg > 0)


def _sources(basis: SitingBasis, supply: gpd.GeoDataFrame) -> pd.DataFrame:
    """The supply that draws sites, sorted by position. Rows at one place that are alike are one source."""
    feedstock = supply["feedstock"].to_numpy()
    lon, lat = positions(supply.geometry).T
    points = pd.DataFrame(supply[["tonnes_per_year"]]).assign(
        lon=lon,
        lat=lat,
        kg_per_day_per_tonne=np.array(basis.kg_h2_per_tonne)[feedstock] / DAYS_PER_YEAR,
        moisture=np.array(basis.moisture)[feedstock],
        dearer_per_tonne=_dearer_per_tonne(supply),
    )
    too_dear = np.array(basis.too_dear)[feedstock]
    points = points[~too_dear & (points["tonnes_per_year"] > 0)]
    by_source = points.groupby(["lon", "lat", *TRAITS_OF_FEED, "dearer_per_tonne"], as_index=False)
    return by_source.agg({"tonnes_per_year": "sum"})


def _dearer_per_tonne(supply: gpd.GeoDataFrame) -> pd.Series:
    """Each supply point's cost less its feedstock's mean. Only a cost column makes a difference."""
    tonnes = supply["tonnes_per_year"]
    costs = supply["cost_per_tonne"].fillna(0)
    feedstock = supply["feedstock"]
    return costs - (costs * tonnes).groupby(feedstock).transform("sum") / tonnes.groupby(feedstock).transform("sum")


def _in_fixed_order(centres: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    """The cities as they come, and then the other buyers by position, since these come in the order of their files."""
    is_city = centres["kind"] == CARS
    buyers = centres[~is_city]
    lon, lat = positions(buyers.geometry).T
    return pd.concat([centres[is_city], buyers.iloc[np.lexsort((buyers["name"].to_numpy(str), lat, lon))]])
