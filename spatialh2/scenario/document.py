"""The whole scenario, and the checks that span its tables."""

import re
from collections import Counter
from collections.abc import Mapping
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from spatialh2.common.errors import suggestion
from spatialh2.common.limits import MOST_CENTRES, MOST_PERIODS, MOST_RIVALS, MOST_SITES
from spatialh2.config.overrides import Overrides
from spatialh2.config.settings import Document
from spatialh2.config.types import Amount, Positive, as_list
from spatialh2.economics.competitors import Competitor
from spatialh2.economics.presets import Costs
from spatialh2.economics.technologies import HydrogenSource, MayNameWindCase, WindSite
from spatialh2.scenario.carbon import Capture, Policy
from spatialh2.scenario.delivery import Delivery, ExistingPipeline
from spatialh2.scenario.feedstock import Feedstock, Rival
from spatialh2.scenario.finance import RATE_ALTERNATIVES, Finance
from spatialh2.scenario.layers import LayerSettings
from spatialh2.scenario.market import Buyers, Demand
from spatialh2.scenario.periods import Period, flattened
from spatialh2.scenario.roads import Distances, Roads
from spatialh2.scenario.sites import Sites

_LATEST_START_YEAR = 9000
_LONGEST_CURRENCY = 8
_FILE_OF_A_SOURCE = re.compile(r"(wind|sources)(\[\d+\]|\.\d+)?\.file")


class Scenario(Document):
    """The frozen settings of a network. Get one from `load_scenario`, and a changed copy from `replace`.

    Each attribute is a key or table of the TOML file. `to_toml` shows every key of those tables with its value, and
    ``model_json_schema()`` gives each key's meaning and default.

    Attributes
    ----------
    format : int
        The version of the file's format.
    model : str
        Always "network".
    name : str
        The title of maps and reports.
    credits : tuple of str
        Data credits to show on maps and reports.
    price_per_kg : float
        What hydrogen sells for, in money per kg, where a buyer has no price of its own.
    currency : str or None
        The sign or code that money is shown with, if not the preset's.
    costs : Costs
        The preset of cost parameters, and overrides of any of them.
    feedstock : tuple of Feedstock
        Each crop or residue, with its fields and its dry tonnes a year.
    roads : Roads
        The road network. Without one, distances are straight lines times a detour factor.
    distances : Distances
        A table of the user's own distances in km.
    demand : Demand or None
        The population, and the share of its cars that run on hydrogen.
    buyers : tuple of Buyers
        Industry, truck stations and bus depots.
    sites : Sites
        The candidate sites for gasifiers, or how many to propose.
    delivery : Delivery
        The delivery modes to choose among, and which pipelines are candidates.
    pipelines : tuple of ExistingPipeline
        Hydrogen pipelines that are there already.
    capture : Capture
        The stores that captured CO2 can go to.
    policy : Policy
        The tax credits and other payments on offer.
    finance : Finance
        For `invest`: the terms of tax, debt and building.
    sources : tuple of Competitor
        Reformers, electrolysers and other supplies that biomass competes with.
    wind : tuple of WindSite
        Sites that offer hydrogen from wind, at a cost per kg or that of a case of the wind model.
    rivals : tuple of Rival
        Other buyers of the feed.
    start_year : int
        For `buildout`: the number of the first year.
    periods : tuple of Period
        For `buildout`: the periods, and what changes in each.
    outlines : LayerSettings
        Borders to draw under the map.
    max_apart_km : float
        How far a layer may lie from the others before it is refused as misplaced.
    uncertainty : dict of str to str
        For `uncertainty`: a distribution for each uncertain setting, by dotted key.

    Examples
    --------
    >>> scenario = spatialh2.load_scenario("norcal-rice")
    >>> scenario.feedstock[0].kind
    'rice_straw'
    """

    model: Literal["network"] = "network"
    price_per_kg: Amount
    """What a kg of hydrogen sells for: at the pump, or at industry's gate. Needless if all buyers have their own."""
    currency: Annotated[str, Field(min_length=1, max_length=_LONGEST_CURRENCY)] | None = None
    """The sign or code to show money with, such as "£" or "CAD". By default, the preset's. See costs.exchange_rate."""
    costs: Costs = Costs()
    feedstock: Annotated[tuple[Feedstock, ...], BeforeValidator(as_list), Field(min_length=1)]
    roads: Roads = Roads()
    distances: Distances = Distances()
    demand: Demand | None = None
    buyers: Annotated[tuple[Buyers, ...], BeforeValidator(as_list), Field(max_length=MOST_CENTRES)] = ()
    sites: Sites = Sites()
    delivery: Delivery = Delivery()
    pipelines: Annotated[tuple[ExistingPipeline, ...], BeforeValidator(as_list), Field(max_length=MOST_CENTRES)] = ()
    capture: Capture = Capture()
    policy: Policy = Policy()
    finance: Finance = Finance()
    sources: Annotated[tuple[Competitor, ...], BeforeValidator(as_list), Field(max_length=MOST_SITES)] = ()
    wind: Annotated[tuple[WindSite, ...], BeforeValidator(as_list), Field(max_length=MOST_SITES)] = ()
    rivals: Annotated[tuple[Rival, ...], BeforeValidator(as_list), Field(max_length=MOST_RIVALS)] = ()
    start_year: Annotated[int, Field(strict=True, ge=0, le=_LATEST_START_YEAR)] = 1
    """For `buildout`: the number of the first year, such as 2030. Credits' deadlines go by a calendar year."""
    periods: Annotated[tuple[Period, ...], BeforeValidator(as_list), Field(max_length=MOST_PERIODS)] = ()
    outlines: LayerSettings = LayerSettings()
    max_apart_km: Positive = 1500.0
    """A layer farther than this from the others is refused as misplaced. Raise it for a long supply chain."""
    uncertainty: Annotated[dict[str, str], BeforeValidator(flattened)] = {}
    """Distributions for the uncertainty study, such as { "costs.discount_rate" = "uniform(0.05, 0.15)" }."""

    _ALTERNATIVES = (
        {"sites.file", "sites.count"},
        {"roads.file", "roads.download"},
        {"feedstock.amount_column", "feedstock.tonnes_per_hectare"},
        {"feedstock.cost_per_tonne", "feedstock.cost_column"},
        {"buyers.kg_per_day_column", "buyers.vehicles_column", "buyers.kg_per_day"},
        {"sources.technology", "sources.cost_per_kg", "sources.file"},
        {"wind.cost_per_kg", "wind.file"},
        RATE_ALTERNATIVES,
    )

    @classmethod
    def _with_overrides(cls, data: Mapping[str, Any], overrides: Overrides) -> dict[str, Any]:
        """Also drop the emissions and the life that a source states, when a wind model's file is set for it."""
        dropped = {
            f"{key.removesuffix('.file')}.{figure}": None
            for key, value in overrides.items()
            if _FILE_OF_A_SOURCE.fullmatch(key) and value is not None
            for figure in ("g_co2e_per_kg", "life_years")
        }
        return super()._with_overrides(data, {**dropped, **overrides})

    def _in_full(self) -> dict[str, Any]:
        """With the preset's values, so that a later release with other ones still gives the same answer."""
        data = super()._in_full()
        data["costs"]["preset_values"][self.costs.preset] = self.costs.of_preset()
        return data

    @model_validator(mode="before")
    @classmethod
    def _with_base_price(cls, data: Any) -> Any:
        """No base price is needed if all buyers have their own, or must be served. It is then the lowest, or zero."""
        if not isinstance(data, Mapping) or "price_per_kg" in data:
            return data
        tables = list(as_list(data.get("buyers", [])))
        if "demand" in data:
            tables.append(data["demand"])
        if not tables or not all(isinstance(table, Mapping) for table in tables):
            return data
        own_prices = [table["price_per_kg"] for table in tables if isinstance(table.get("price_per_kg"), int | float)]
        needs_one = any("price_per_kg" not in table and table.get("must_serve") is not True for table in tables)
        if needs_one:
            return data
        has_unpriced_buyers = len(own_prices) < len(tables)
        return {**data, "price_per_kg": 0 if has_unpriced_buyers else min(own_prices)}

    @model_validator(mode="after")
    def _places_agree(self) -> Self:
        faults = []
        if self.demand is None and not self.buyers:
            faults.append("nobody buys the hydrogen. Add [demand] for cars, or [[buyers]] for industry or fleets.")
        name_counts = Counter(place.name for place in (*hydrogen_sources(self), *self.rivals))
        for name, count in name_counts.items():
            if count > 1:
                faults.append(f"{name!r} names more than one source, wind site or rival. Rename one.")
        kinds = [feedstock.kind for feedstock in self.feedstock]
        for number, rival in enumerate(self.rivals):
            for kind in rival.kinds:
                if kind not in kinds:
                    faults.append(f"rivals[{number}].kinds: there is no feedstock {kind!r}. {suggestion(kind, kinds)}")
        if faults:
            raise ValueError(" Also, ".join(faults))
        return self


def currency_of(scenario: Scenario) -> str:
    """The sign or code that the scenario's money is shown with."""
    return scenario.currency or scenario.costs.currency()


def fleet_share_of(scenario: Scenario) -> float:
    """The share of light vehicles that run on hydrogen, which is zero in a scenario without cars."""
    return 0.0 if scenario.demand is None else scenario.demand.fleet_share


def sources_by_key(scenario: Scenario) -> dict[str, tuple[HydrogenSource, ...]]:
    """Each list of sources that the scenario has, such as `wind`. A new key needs no entry here."""
    return {
        key: entries
        for key, entries in scenario
        if isinstance(entries, tuple) and entries and isinstance(entries[0], HydrogenSource)
    }


def hydrogen_sources(scenario: Scenario) -> list[HydrogenSource]:
    """Every plant of the scenario that stands at a place of its own and takes no feed."""
    return [source for sources in sources_by_key(scenario).values() for source in sources]


def sources_with_files(scenario: Scenario) -> dict[str, MayNameWindCase]:
    """The sources that name a case of the wind model, each by its place in the settings, such as "wind[0]"."""
    return {
        f"{key}[{number}]": source
        for key, sources in sources_by_key(scenario).items()
        for number, source in enumerate(sources)
        if isinstance(source, MayNameWindCase) and source.file is not None
    }
