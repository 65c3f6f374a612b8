"""A scenario: the files, prices and choices of one study area. Each module holds the tables of one topic."""

from spatialh2.scenario.carbon import Capture, Policy
from spatialh2.scenario.delivery import Delivery, ExistingPipeline
from spatialh2.scenario.document import Scenario, currency_of, fleet_share_of, hydrogen_sources, sources_by_key
from spatialh2.scenario.feedstock import Feedstock, Rival
from spatialh2.scenario.finance import Finance
from spatialh2.scenario.layers import GeometrySettings, GridSettings, Join, LayerSettings
from spatialh2.scenario.market import Buyers, Demand, PlaceNames
from spatialh2.scenario.periods import Period
from spatialh2.scenario.roads import Distances, Roads
from spatialh2.scenario.sites import Exclusion, Sites

__all__ = [
    "Buyers",
    "Capture",
    "Delivery",
    "Demand",
    "Distances",
    "Exclusion",
    "ExistingPipeline",
    "Feedstock",
    "Finance",
    "GeometrySettings",
    "GridSettings",
    "Join",
    "LayerSettings",
    "Period",
    "PlaceNames",
    "Policy",
    "Rival",
    "Roads",
    "Scenario",
    "Sites",
    "currency_of",
    "fleet_share_of",
    "hydrogen_sources",
    "sources_by_key",
]
