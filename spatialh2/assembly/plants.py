"""What may be built at each site: a gasifier, or the scenario's source that stands there."""

from dataclasses import dataclass

import numpy as np

from spatialh2.assembly.supply_segments import SupplySegments, ids_in_use
from spatialh2.common.array_types import Bools, Floats
from spatialh2.common.constants import BIOMASS, DAYS_PER_YEAR, KG_PER_TONNE
from spatialh2.economics import production
from spatialh2.economics.charges import Charge
from spatialh2.economics.parameters import Parameters
from spatialh2.economics.technologies import runs_on_feed
from spatialh2.geography.demand import unique_names
from spatialh2.geography.layout import Geography
from spatialh2.network.problem import SupplyPoint
from spatialh2.scenario import Scenario, hydrogen_sources


@dataclass(frozen=True, eq=False)
class PlantOffer:
    """One kind of plant, and the sites that it is offered at. Each site has one offer.

    Attributes
    ----------
    sites
        A mask over the geography's sites.
    charges
        On each kg a day made.
    forced_kg_per_day
        The least that it makes at a site that the scenario forces.
    max_kg_per_day
        The most that it can make.
    is_limited
        Whether that is a real limit. If not, it only bounds the search, and old and new plants may stand side by side.
    """

    energy_source: str
    sites: Bools
    charges: list[Charge]
    capacity_factor: float
    forced_kg_per_day: float
    max_kg_per_day: float
    is_limited: bool


def plant_offers(
    scenario: Scenario, geography: Geography, parameters: Parameters, segments: SupplySegments
) -> list[PlantOffer]:
    """The gasifier at the candidate sites, and then each source at its own."""
    forced_kg_per_day = scenario.sites.min_kg_per_day * parameters.capacity_factor
    stated_capacity = scenario.sites.max_kg_per_day
    if stated_capacity is None:
        kg_per_year = segments.tonnes_per_year * segments.kg_per_tonne
        from_all_feed = sum(kg_per_year.tolist()) / DAYS_PER_YEAR
        max_kg_per_day = max(from_all_feed, forced_kg_per_day)
    else:
        max_kg_per_day = stated_capacity * parameters.capacity_factor
    gasifier = PlantOffer(
        energy_source=BIOMASS,
        sites=runs_on_feed(geography.sites["energy_source"]),
        charges=production.plant_charges(parameters),
        capacity_factor=parameters.capacity_factor,
        forced_kg_per_day=forced_kg_per_day,
        max_kg_per_day=max_kg_per_day,
        is_limited=stated_capacity is not None,
    )

    offers = [gasifier]
    for source in hydrogen_sources(scenario):
        offer = PlantOffer(
            energy_source=source.ENERGY_SOURCE,
            sites=(geography.sites["id"] == source.name).to_numpy(),
            charges=source.charges(parameters),
            capacity_factor=1,  # a source is rated by its average output
            forced_kg_per_day=min(forced_kg_per_day, source.limit_kg_per_day()),
            max_kg_per_day=source.limit_kg_per_day(),
            is_limited=True,
        )
        offers.append(offer)
    return offers


def offer_by_site(offers: list[PlantOffer]) -> list[PlantOffer]:
    """The offer at each site, in the geography's order."""
    number_by_site = np.argmax([offer.sites for offer in offers], axis=0)
    return [offers[number] for number in number_by_site]


def stand_in_supply(scenario: Scenario, geography: Geography) -> tuple[list[SupplyPoint], Floats]:
    """The supply rows that the problem needs for sources without feed, and their cost per tonne to each site.

    In the problem's file format, all that a site makes comes from supply rows. So each source gets a row that holds
    its own hydrogen, in tonnes of hydrogen, free of charge and with a route to no other site. They come after the real
    feed, and nothing but the problem has them.
    """
    sources = hydrogen_sources(scenario)
    names = [f"{source.name}, {source.ENERGY_SOURCE}" for source in sources]
    rows = []
    cost_per_tonne = np.full((len(sources), len(geography.sites)), np.nan)
    for number, name in enumerate(unique_names(names, ids_in_use(geography))):
        source = sources[number]
        row = SupplyPoint(
            id=name,
            lon=source.lon,
            lat=source.lat,
            energy_source=source.ENERGY_SOURCE,
            tonnes_per_year=source.limit_kg_per_day() * DAYS_PER_YEAR / KG_PER_TONNE,
            kg_per_tonne=KG_PER_TONNE,
        )
        rows.append(row)
        cost_per_tonne[number, geography.sites["id"] == source.name] = 0
    return rows, cost_per_tonne
