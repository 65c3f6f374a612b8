"""A scenario: the files, prices and choices of one study area."""

from collections import Counter
from collections.abc import Mapping
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from spatialh2.common.errors import suggestion
from spatialh2.common.limits import MOST_PERIODS, MOST_RIVALS, MOST_SITES, MOST_SUPPLY_POINTS
from spatialh2.config.settings import Document, Part, TableSettings
from spatialh2.config.types import Amount, Count, Names, Number, Positive, Share, Source, as_list
from spatialh2.economics.modes import Mode
from spatialh2.economics.presets import Costs
from spatialh2.economics.production import PRESET_FEEDSTOCKS
from spatialh2.economics.technologies import HydrogenSource, NamedPlace, WindSite

_WIDEST_HEALED_GAP_M = 5000
_LONGEST_PERIOD_YEARS = 100
_LATEST_START_YEAR = 9000


def _flattened(value: Any) -> Any:
    """Nested tables as one table of dotted keys, since that is how TOML reads a dotted key without quotes."""
    if not isinstance(value, Mapping):
        return value
    flat = {key: item for key, item in value.items() if not isinstance(item, Mapping)}
    for key, table in value.items():
        if isinstance(table, Mapping):
            for inner_key, item in _flattened(table).items():
                flat[f"{key}.{inner_key}"] = item
    return flat


class LayerSettings(TableSettings):
    """A part that names a layer of places, and says how to read it."""

    file: Source = None
    """A vector layer, an OpenStreetMap file, or a table with coordinates. In Python, also a frame."""
    crs: str | None = None
    """The coordinate system, such as "EPSG:3310", if the file has none or the wrong one."""
    lon_column: str | None = None
    """The longitude or x column of a table, if it has no usual name."""
    lat_column: str | None = None
    """The latitude or y column of a table, if it has no usual name."""
    keep_repeats: bool = False
    """Count a polygon again when it comes again with the same amount."""


class Feedstock(LayerSettings):
    """One crop or residue: its fields, its amounts, and how they become supply points."""

    file: Source
    """Fields, as polygons or points. In Python, also a frame."""
    kind: str
    """rice_straw, wheat_straw, or a name of your own with kg_h2_per_tonne."""
    amount_column: str | None = None
    """The column that holds each field's amount."""
    tonnes_per_unit: Positive = 1.0
    """Dry tonnes a year for each unit of amount_column."""
    tonnes_per_hectare: Positive | None = None
    """Instead of amount_column: dry tonnes a year per hectare of measured area."""
    kg_h2_per_tonne: Positive | None = None
    """Hydrogen from a dry tonne, at a gasifier efficiency of 0.63."""
    cost_per_tonne: Number | None = None
    """Cost at the field, in place of the preset's harvest, storage and grower costs. Negative for a gate fee."""
    supply_points: Annotated[Count, Field(le=MOST_SUPPLY_POINTS)] = 30
    """How many points to cluster the fields into."""
    spread_km: Positive | None = None
    """Spread each large polygon, such as a county, evenly over grid cells of this width before clustering."""
    cluster: bool = True
    """If false, each row is a supply point as it stands."""
    name_column: str | None = None
    """The column that names the supply points, when cluster is false. By default: name or id."""

    @model_validator(mode="after")
    def _complete(self) -> Self:
        faults = []
        if (self.amount_column is None) == (self.tonnes_per_hectare is None):
            faults.append("give either amount_column or tonnes_per_hectare.")
        if self.kind not in PRESET_FEEDSTOCKS and self.kg_h2_per_tonne is None:
            faults.append(f"the kind {self.kind!r} needs kg_h2_per_tonne. {suggestion(self.kind, PRESET_FEEDSTOCKS)}")
        if self.spread_km and not self.cluster:
            faults.append("spread_km needs cluster = true.")
        if faults:
            raise ValueError(" Also, ".join(faults))
        return self


class Roads(LayerSettings):
    """Where the roads come from, and how they are mended and measured."""

    file: Source = None
    """A layer of lines, osmnx GraphML, or OSM XML or PBF. In Python, also a frame or a graph."""
    download: bool = False
    """Instead of file: fetch the study area's main roads from OpenStreetMap. With neither, lines are straight."""
    overpass_url: str = "https://overpass-api.de/api"
    """The server to download from."""
    heal_m: Annotated[Amount, Field(le=_WIDEST_HEALED_GAP_M)] | None = None
    """Close gaps up to this wide in a layer. By default 300 if it is no network yet, 25 if it has islands, else 0."""
    join_crossings: bool | None = None
    """Make a junction wherever a layer's lines cross. By default, only if it is no network yet."""
    max_off_road_km: Positive = 50.0
    """A place farther than this from the main network is unreachable (assumed)."""
    length_km_column: str | None = None
    """Take each line's length from this column instead of measuring it."""
    detour_factor: Annotated[Number, Field(ge=1)] = 1.25
    """Road km per straight km, wherever there is no road to follow (assumed)."""

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        if self.download and self.file is not None:
            raise ValueError("give either file or download, not both.")
        return self


class Distances(TableSettings):
    """Distances that the user knows, to be used in place of routed ones."""

    file: Source = None
    """A table of your own distances, with the columns from, to and km. Those to a centre run to its middle."""
    unlisted: Literal["compute", "no_route"] = "compute"
    """For a pair that the table lacks: work its distance out as usual, or take it that there is no route."""


class Demand(LayerSettings):
    """Where people live, and how they become demand centres."""

    file: Source
    """Population units, as points or polygons. In Python, also a frame."""
    fleet_share: Share
    """The share of light vehicles that run on hydrogen."""
    population_column: str = "population"
    """The column that holds each unit's people."""
    name_column: str | None = None
    """The column to name centres from. By default: name, city, town, place or county."""
    land_km2_column: str | None = None
    """The column that holds each unit's land area. Polygons are measured if it is not given."""
    people_per_km2: Positive | None = None
    """An assumed density, for towns with no land area. No unit is then left out for its density."""
    min_people_per_km2: Amount = 300.0
    """Leave out units less dense than this (assumed)."""
    merge_within_km: Amount = 5.0
    """Units this near each other join one centre (assumed)."""
    min_people: Amount = 5000.0
    """Leave out centres smaller than this (assumed)."""
    prices_per_kg: dict[str, Amount] = {}
    """Centres with a price of their own, such as { Fresno = 4.2 }."""
    price_column: str | None = None
    """A column of prices per kg. A centre takes its units' mean, weighted by people."""
    kg_per_day_column: str | None = None
    """A column of daily demand, in place of people times the fleet share."""
    merge: bool = True
    """If false, each row is a centre as it stands: none is merged, or left out for its density or size."""


class Sites(LayerSettings):
    """Where a gasifier may be built, and how large."""

    file: Source = None
    """Candidate sites of your own. In Python, also a frame."""
    name_column: str | None = None
    """The column that names them. By default: name, site or id."""
    count: Annotated[Count, Field(le=MOST_SITES)] | None = None
    """Instead of file: propose this many candidates. Seven if neither is given."""
    force: Names = ()
    """Sites that must get a plant."""
    forbid: Names = ()
    """Sites that must not."""
    min_kg_per_day: Positive = 10_000.0
    """The least capacity of a forced plant (assumed)."""
    max_kg_per_day: Positive | None = None
    """The most capacity of any gasifier. A wind site has a limit of its own."""

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.file is not None and self.count is not None:
            raise ValueError("give either file or count, not both.")
        if both := set(self.force) & set(self.forbid):
            raise ValueError(f"{sorted(both)} cannot be both forced and forbidden. Remove one.")
        if self.force and self.max_kg_per_day is not None and self.min_kg_per_day > self.max_kg_per_day:
            raise ValueError(f"min_kg_per_day ({self.min_kg_per_day:g}) is above max_kg_per_day. Lower it.")
        return self


class Delivery(Part):
    """How hydrogen may be delivered."""

    modes: Annotated[tuple[Mode, ...], BeforeValidator(as_list), Field(min_length=1)] = (
        "gas_truck",
        "liquid_truck",
        "pipeline",
    )
    """The modes to choose among."""
    pipe_links: Literal["near", "all"] = "near"
    """Candidate pipelines. "near": from each site to its nearest centres, and between neighbouring centres."""
    pipes_per_site: Count = 5
    """How many nearest centres a site may pipe to directly, when pipe_links is "near"."""
    city_pipes: Literal["pro_rata", "spread"] = "pro_rata"
    """A part-served city pays its share of the pipe network, or for stations spread all over it."""


class Rival(NamedPlace):
    """Another buyer of feed, which hydrogen must outbid."""

    tonnes_per_year: Amount
    """The dry tonnes that it wants."""
    price_per_tonne: Number
    """The most that it would pay for a dry tonne at its gate."""
    kinds: Names = ()
    """The kinds of feedstock that it can use. By default, all."""


class Period(Part):
    """One period of a build-out."""

    years: Annotated[Count, Field(le=_LONGEST_PERIOD_YEARS)] = 5
    """How long it lasts."""
    fleet_share: Share | None = None
    """By default, `demand.fleet_share`."""
    price_per_kg: Amount | None = None
    """By default, the top-level `price_per_kg`. Centres with a price of their own keep their offset."""
    set: Annotated[dict[str, Any], BeforeValidator(_flattened)] = {}
    """Other settings for this period alone, such as { "costs.carbon_price_per_tonne" = 50 }."""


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
        What hydrogen sells for at the pump, in money per kg.
    costs : Costs
        The preset of cost parameters, and overrides of any of them.
    feedstock : tuple of Feedstock
        Each crop or residue, with its fields and its dry tonnes a year.
    roads : Roads
        The road network. Without one, distances are straight lines times a detour factor.
    distances : Distances
        A table of the user's own distances in km.
    demand : Demand
        The population, and the share of its vehicles that run on hydrogen.
    sites : Sites
        The candidate sites for gasifiers, or how many to propose.
    delivery : Delivery
        The delivery modes to choose among, and which pipelines are candidates.
    wind : tuple of WindSite
        Sites that offer hydrogen from wind, at a cost per kg.
    rivals : tuple of Rival
        Other buyers of the feed.
    start_year : int
        For `buildout`: the number of the first year.
    periods : tuple of Period
        For `buildout`: the periods, and what changes in each.
    outlines : LayerSettings
        Borders to draw under the map.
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
    """What a kg of hydrogen sells for at the pump."""
    costs: Costs = Costs()
    feedstock: Annotated[tuple[Feedstock, ...], BeforeValidator(as_list), Field(min_length=1)]
    roads: Roads = Roads()
    distances: Distances = Distances()
    demand: Demand
    sites: Sites = Sites()
    delivery: Delivery = Delivery()
    wind: Annotated[tuple[WindSite, ...], BeforeValidator(as_list), Field(max_length=MOST_SITES)] = ()
    rivals: Annotated[tuple[Rival, ...], BeforeValidator(as_list), Field(max_length=MOST_RIVALS)] = ()
    start_year: Annotated[int, Field(strict=True, ge=0, le=_LATEST_START_YEAR)] = 1
    """For `buildout`: the number of the first year, such as 2030. It is only a label."""
    periods: Annotated[tuple[Period, ...], BeforeValidator(as_list), Field(max_length=MOST_PERIODS)] = ()
    outlines: LayerSettings = LayerSettings()
    uncertainty: Annotated[dict[str, str], BeforeValidator(_flattened)] = {}
    """Distributions for the uncertainty study, such as { "costs.discount_rate" = "uniform(0.05, 0.15)" }."""

    _ALTERNATIVES = (
        {"sites.file", "sites.count"},
        {"roads.file", "roads.download"},
        {"feedstock.amount_column", "feedstock.tonnes_per_hectare"},
    )

    def _in_full(self) -> dict[str, Any]:
        """With the preset's values, so that a later release with other ones still gives the same answer."""
        data = super()._in_full()
        data["costs"]["preset_values"][self.costs.preset] = self.costs.of_preset()
        return data

    @model_validator(mode="after")
    def _places_agree(self) -> Self:
        faults = []
        name_counts = Counter(place.name for place in (*hydrogen_sources(self), *self.rivals))
        for name, count in name_counts.items():
            if count > 1:
                faults.append(f"{name!r} names more than one wind site or rival. Rename one.")
        kinds = [feedstock.kind for feedstock in self.feedstock]
        for number, rival in enumerate(self.rivals):
            for kind in rival.kinds:
                if kind not in kinds:
                    faults.append(f"rivals[{number}].kinds: there is no feedstock {kind!r}. {suggestion(kind, kinds)}")
        if faults:
            raise ValueError(" Also, ".join(faults))
        return self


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
