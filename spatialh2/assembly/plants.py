"""The plants on offer: each way to build at each site. Every offer becomes one site of the problem."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import compress

import numpy as np

from spatialh2.assembly.capture_offers import CaptureTerms
from spatialh2.assembly.choices import Choice, YearSpan, offer_ids
from spatialh2.assembly.credit_offers import Claim, Claimant, CreditTerms, credit_charges, require_dollars
from spatialh2.assembly.intensities import gate_intensities
from spatialh2.assembly.site_terms import PlantSizes, gasifier_sizes, site_prices
from spatialh2.assembly.supply_segments import SupplySegments, ids_in_use
from spatialh2.common.array_types import Bools, Floats, Ints
from spatialh2.common.constants import BIOMASS, DAYS_PER_YEAR, GASIFICATION, KG_PER_TONNE
from spatialh2.economics import production
from spatialh2.economics.capture import GASIFICATION_CAPTURE
from spatialh2.economics.charges import Charge
from spatialh2.economics.local_prices import LocalPrices
from spatialh2.economics.parameters import Parameters
from spatialh2.economics.policy import HYDROGEN_CREDIT
from spatialh2.economics.technologies import runs_on_feed
from spatialh2.geography.demand import unique_names
from spatialh2.geography.layout import Geography, store_routes_of
from spatialh2.network.problem import SupplyPoint
from spatialh2.scenario import Scenario, hydrogen_sources


@dataclass(frozen=True, eq=False)
class PlantOffer:
    """One plant that could be built.

    Attributes
    ----------
    id
        Its id in the problem. It is the site's own for the plant without capture or credit.
    site_number
        Its row in the geography's sites.
    co2_route
        For a gasifier with capture: its row in the routes to the stores.
    credit
        The tax credit that it is paid. In a build-out that is None once the credit of its choice has run out.
    earning_kg_per_day
        The least output at which it earns that credit. Its least size is no smaller.
    credit_share
        The share of that credit's full rate that its charges hold, since they level it over years without it.
    """

    id: str
    choice: Choice
    site_number: int
    energy_source: str
    technology: str
    capacity_factor: float
    sizes: PlantSizes
    co2_route: int | None = None
    credit: str | None = None
    earning_kg_per_day: float = 0.0
    credit_share: float = 1.0


@dataclass(frozen=True, eq=False)
class PlantOffers:
    """All the offers, site by site. Each array runs over them.

    Attributes
    ----------
    prices
        Those of each offer's site.
    plant_charges
        On each kg a day made.
    feed_charges
        On each tonne a year bought, beyond the cost of the feed and its haul: supply segments x offers.
    may_feed
        Supply segments x offers: whether the plant may use that feed.
    notes
        What a reader must know of the offers, whatever the design.
    """

    plants: tuple[PlantOffer, ...]
    prices: LocalPrices
    plant_charges: list[Charge]
    feed_charges: list[Charge]
    may_feed: Bools
    notes: tuple[str, ...] = ()

    @cached_property
    def site_numbers(self) -> Ints:
        """Each offer's row in the geography's sites."""
        return np.array([plant.site_number for plant in self.plants], np.intp)

    @cached_property
    def takes_feed(self) -> Bools:
        """Which offers are gasifiers."""
        return runs_on_feed(plant.energy_source for plant in self.plants)


def plant_offers(
    scenario: Scenario,
    geography: Geography,
    parameters: Parameters,
    segments: SupplySegments,
    choices: Sequence[Choice] | None = None,
    span: YearSpan | None = None,
) -> PlantOffers:
    """The gasifiers at the candidate sites, and then each source at its own, with capture and credits and without.

    Parameters
    ----------
    choices
        Offer exactly these, in this order, which must be site by site. By default, all that could be the best. One
        whose credit cannot be earned runs without it, and one whose store cannot be reached is closed.
    span
        The years of a build-out that the costs and credits are for.
    """
    require_dollars(scenario)
    catalogue = _Catalogue(scenario, geography, parameters, segments, span)
    if choices is None:
        choices = catalogue.worthwhile_choices()
    return catalogue.offers(choices)


class _Catalogue:
    """Every way to build at the sites, at one scenario's prices."""

    def __init__(
        self,
        scenario: Scenario,
        geography: Geography,
        parameters: Parameters,
        segments: SupplySegments,
        span: YearSpan | None,
    ) -> None:
        self._geography = geography
        self._parameters = parameters
        self._segments = segments
        self._prices = site_prices(scenario, geography, parameters)
        self._credits = CreditTerms(scenario, parameters.discount_rate, span, parameters.exchange_rate)
        stores = store_routes_of(geography)
        self._capture = None if stores is None else CaptureTerms(scenario, parameters, segments, stores)

        sources = hydrogen_sources(scenario)
        self._source_charges = {source.name: source.charges(parameters) for source in sources}
        self._barred_from_credits = {source.name for source in sources if not source.may_claim_credits}
        self._plain_plants = _plain_plants(scenario, geography, parameters, segments)
        self._known_claimants: dict[Choice, Claimant] = {}
        self._credits.require_known_technologies(
            {GASIFICATION, GASIFICATION_CAPTURE, *(source.plant_technology for source in sources)}
        )

    def worthwhile_choices(self) -> list[Choice]:
        """All that could be the best at their site. Each gasifier keeps one without capture and one with."""
        routed = self._capture.choices(list(self._plain_plants)) if self._capture else []
        with_capture = defaultdict(list)
        for choice in routed:
            with_capture[choice.site].append(choice)
        if self._credits.is_any_open:
            self._study([*map(Choice, self._plain_plants), *routed])

        choices = []
        for site in self._plain_plants:
            for uncredited in [Choice(site), *self._worthwhile_routes(with_capture[site])]:
                if self._credits.is_any_open and site not in self._barred_from_credits:
                    choices += self._credits.choices(uncredited, self._known_claimants[uncredited])
                else:
                    choices.append(uncredited)
        return choices

    def offers(self, choices: Sequence[Choice]) -> PlantOffers:
        """These choices, priced."""
        claims = self._claims(choices)
        ids = offer_ids(choices, taken=ids_in_use(self._geography) | set(self._segments.ids))
        plants = []
        may_feed = np.ones((len(self._segments.ids), len(choices)), bool)
        for number, (choice, claim) in enumerate(zip(choices, claims, strict=True)):
            plant = replace(self._plant(choice), id=ids[number])
            if claim is not None:
                least_kg_per_day = max(plant.sizes.least_kg_per_day, claim.earning_kg_per_day)
                sizes = plant.sizes._replace(least_kg_per_day=least_kg_per_day)
                plant = replace(
                    plant,
                    credit=choice.credit,
                    sizes=sizes,
                    earning_kg_per_day=claim.earning_kg_per_day,
                    credit_share=claim.level_share,
                )
                may_feed[:, number] = ~claim.is_barred[:-1]
            plants.append(plant)

        offers = self._before_credits(plants)
        on_output, on_feed = credit_charges(claims, offers.plant_charges, offers.feed_charges)
        notes = self._capture.notes(list(self._plain_plants)) if self._capture else []
        notes += self._credits.notes(self._known_claimants.values())
        return replace(
            offers,
            plant_charges=[*offers.plant_charges, *on_output],
            feed_charges=[*offers.feed_charges, *on_feed],
            may_feed=may_feed,
            notes=tuple(notes),
        )

    def _worthwhile_routes(self, choices: list[Choice]) -> list[Choice]:
        """Those of one site's choices of store and mode that could be the best."""
        if self._capture is None or len(choices) <= 1:
            return choices
        may_replace = np.ones((len(choices), len(choices)), bool)
        if self._credits.is_open(HYDROGEN_CREDIT):
            # The trucks' diesel may cost a tier.
            tiers = np.array([self._credits.tiers(self._known_claimants[choice]) for choice in choices])
            may_replace &= (tiers[:, None] >= tiers).all(axis=-1)
        if self._credits.span is not None:
            # A pipe is paid for even while it is idle, so one period cannot tell which mode is the better over all.
            modes = np.array([choice.co2_mode for choice in choices])
            may_replace &= modes[:, None] == modes
        plain = self._plain_plants[choices[0].site]
        routes = np.array([self._capture.route_of(choice, plain.site_number) for choice in choices])
        return list(compress(choices, self._capture.could_be_best(routes, plain.sizes, may_replace)))

    def _claims(self, choices: Sequence[Choice]) -> list[Claim | None]:
        claiming = [choice for choice in choices if choice.claim and choice.site not in self._barred_from_credits]
        self._study([choice.without_credit() for choice in claiming])
        claims = {
            choice: self._credits.claim(choice, self._known_claimants[choice.without_credit()]) for choice in claiming
        }
        return [claims.get(choice) for choice in choices]

    def _study(self, uncredited: Sequence[Choice]) -> None:
        """Work out what the credits must know of these plants, all in one go."""
        plants = [self._plant(choice) for choice in dict.fromkeys(uncredited) if choice not in self._known_claimants]
        if not plants:
            return
        offers = self._before_credits(plants)
        feed_km = self._geography.feed_km[np.ix_(self._segments.point, offers.site_numbers)]
        feed_charges = [*self._segments.charges(self._parameters, feed_km), *offers.feed_charges]
        intensities = gate_intensities(self._segments, feed_charges, offers.plant_charges, offers.takes_feed)
        for number, plant in enumerate(plants):
            self._known_claimants[plant.choice] = Claimant(
                plant.technology, self._life_years(plant.choice.site), plant.sizes, intensities.of_plant(number)
            )

    def _life_years(self, site: str) -> float:
        if site in self._source_charges:
            return max(charge.life_years for charge in self._source_charges[site])
        return self._parameters.gasifier.life_years

    def _plant(self, choice: Choice) -> PlantOffer:
        """The plant of a choice, as yet with its site's id and no credit."""
        plant = replace(self._plain_plants[choice.site], choice=choice)
        span = self._credits.span
        is_closed = span is not None and choice.first_year > span.first_year
        if choice.store:
            route = self._capture.route_of(choice, plant.site_number) if self._capture else None
            plant = replace(plant, technology=GASIFICATION_CAPTURE, co2_route=route)
            is_closed |= route is None
        return replace(plant, sizes=PlantSizes(0, 0, 0, is_limited=True)) if is_closed else plant

    def _before_credits(self, plants: Sequence[PlantOffer]) -> PlantOffers:
        prices = self._prices.at(np.array([plant.site_number for plant in plants], np.intp))
        is_gasifier = runs_on_feed(plant.energy_source for plant in plants)
        on_output = [charge.only_at(is_gasifier) for charge in production.plant_charges(self._parameters, prices)]
        sites = np.array([plant.choice.site for plant in plants], object)
        for site, charges in self._source_charges.items():
            on_output += [charge.only_at(sites == site) for charge in charges]
        on_feed: list[Charge] = []
        if self._capture is not None:
            equipment, on_feed = self._capture.charges([plant.co2_route for plant in plants], prices)
            on_output += equipment
        may_feed = np.ones((len(self._segments.ids), len(plants)), bool)
        return PlantOffers(tuple(plants), prices, on_output, on_feed, may_feed)


def _plain_plants(
    scenario: Scenario, geography: Geography, parameters: Parameters, segments: SupplySegments
) -> dict[str, PlantOffer]:
    """By site: the plant without capture or credit."""
    sizes = gasifier_sizes(scenario, parameters, segments)
    sources = {source.name: source for source in hydrogen_sources(scenario)}
    plants = {}
    for number, name in enumerate(geography.sites["id"].tolist()):
        source = sources.get(name)
        if source is None:
            plant = PlantOffer(name, Choice(name), number, BIOMASS, GASIFICATION, parameters.capacity_factor, sizes)
        else:
            least = source.smallest_kg_per_day(parameters)
            most = source.limit_kg_per_day()
            forced = max(least, min(sizes.forced_kg_per_day, most))
            own_sizes = PlantSizes(least, forced, most, is_limited=True)
            # A source is rated by its average output.
            plant = PlantOffer(name, Choice(name), number, source.energy_source, source.plant_technology, 1, own_sizes)
        plants[name] = plant
    return plants


def stand_in_supply(scenario: Scenario, geography: Geography, offers: PlantOffers) -> tuple[list[SupplyPoint], Floats]:
    """The supply rows that the problem needs for sources without feed, and their cost per tonne to each offer.

    In the problem's file format, all that a site makes comes from supply rows. So each source gets a row that holds
    its own hydrogen, in tonnes of hydrogen, free of charge and with a route to no other site. They come after the real
    feed, and nothing but the problem has them.
    """
    sources = hydrogen_sources(scenario)
    names = [f"{source.name}, {source.energy_source}" for source in sources]
    site_of_offer = np.array([plant.choice.site for plant in offers.plants], object)
    rows = []
    cost_per_tonne = np.full((len(sources), len(site_of_offer)), np.nan)
    for number, name in enumerate(unique_names(names, ids_in_use(geography) | {plant.id for plant in offers.plants})):
        source = sources[number]
        row = SupplyPoint(
            id=name,
            lon=source.lon,
            lat=source.lat,
            energy_source=source.energy_source,
            tonnes_per_year=source.limit_kg_per_day() * DAYS_PER_YEAR / KG_PER_TONNE,
            kg_per_tonne=KG_PER_TONNE,
        )
        rows.append(row)
        cost_per_tonne[number, site_of_offer == source.name] = 0
    return rows, cost_per_tonne
