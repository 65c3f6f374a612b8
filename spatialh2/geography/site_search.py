"""The search in `sites`, run apart on each road network, since no truck leaves its own."""

from collections import Counter
from itertools import islice

import numpy as np
import pandas as pd

from spatialh2.common.array_types import Bools, Floats, Ints
from spatialh2.common.constants import INDUSTRY
from spatialh2.economics.charges import Charge
from spatialh2.economics.delivery import truck_charges
from spatialh2.economics.feed import load_factor
from spatialh2.economics.modes import MODES
from spatialh2.economics.parameters import Parameters
from spatialh2.economics.pipelines import pipeline_charges
from spatialh2.geography.sites import Haulage, propose_sites

# The cost of a km is the difference between the costs at these two distances.
_ZERO_AND_ONE_KM = np.array([0.0, 1.0])
# Networks share the sites by a divisor method, as parties share seats, with divisors that start here (assumed). At 0.5
# the shares are unbiased. Less gives a small island its first site sooner.
_FIRST_TURN = 0.25
TRAITS_OF_FEED = ["kg_per_day_per_tonne", "moisture"]


class SiteSearch:
    """The supply and demand that sites are sought for.

    Parameters
    ----------
    sources
        The supply, with tonnes_per_year, dearer_per_tonne and the TRAITS_OF_FEED.
    centres
        The demand, with kind and kg_per_day.
    xy_km
        The positions of the sources and then the centres.
    spots_km
        Where a plant could stand.
    """

    def __init__(
        self, parameters: Parameters, sources: pd.DataFrame, centres: pd.DataFrame, xy_km: Floats, spots_km: Floats
    ) -> None:
        self._parameters = parameters
        self._sources = sources
        self._xy_km = xy_km
        self._spots_km = spots_km
        self._supply = (sources["tonnes_per_year"] * sources["kg_per_day_per_tonne"]).to_numpy()
        self._demand = centres["kg_per_day"].to_numpy()
        # One refinery could take all the feed, and hide the vehicles, which buy less but as a rule pay more.
        self._market = (centres["kind"] == INDUSTRY).to_numpy(int)

    def on_each_network(self, network_of_place: Ints, network_of_spot: Ints, count: int) -> list[int]:
        """Rows of the spots. The networks take turns, as often as the hydrogen that each could make and sell."""
        network_of_source, network_of_centre = np.split(network_of_place, [len(self._sources)])
        turns = []
        for network in pd.unique(network_of_spot):
            supply = self._supply[network_of_source == network].sum()
            kg_per_day = min(supply, self._demand[network_of_centre == network].sum())
            n_spots = np.count_nonzero(network_of_spot == network)
            if kg_per_day > 0:
                turns += [((turn + _FIRST_TURN) / kg_per_day, network) for turn in range(n_spots)]
        if not turns:
            return self._on_one(np.ones(len(self._xy_km), bool), np.arange(len(self._spots_km)), count)

        order = [network for _, network in sorted(turns, key=lambda turn: turn[0])[:count]]
        chosen = {
            network: iter(self._on_one(network_of_place == network, np.flatnonzero(network_of_spot == network), share))
            for network, share in Counter(order).items()
        }
        return [spot for network in order for spot in islice(chosen[network], 1)]

    def _on_one(self, has_place: Bools, spots: Ints, count: int) -> list[int]:
        has_source, has_centre = np.split(has_place, [len(self._sources)])
        sources = self._sources[has_source]
        parameters = self._parameters
        chosen = propose_sites(
            xy_km=self._xy_km[has_place],
            supply=self._supply[has_source],
            # Feedstocks are told apart by what they are like, so that neither their names nor their order move a site.
            feedstock=sources.groupby(TRAITS_OF_FEED).ngroup().to_numpy(),
            demand=self._demand[has_centre],
            haulage=_haulage(parameters, sources),
            count=count,
            market=self._market[has_centre],
            most_kg_per_day=parameters.gasifier.default_max_kg_per_day * parameters.capacity_factor or np.inf,
            spots_km=self._spots_km[spots],
        )
        return list(spots[chosen])


def _haulage(parameters: Parameters, sources: pd.DataFrame) -> Haulage:
    """The cost of a km, for each source's feed and for every delivery mode."""
    kg_per_day_per_tonne = sources["kg_per_day_per_tonne"].to_numpy()
    haul_per_tonne_km = parameters.feed.haul_per_tonne_km * load_factor(sources["moisture"].to_numpy())
    trucked_modes = [name for name, mode in MODES.items() if mode.by_truck]
    charges_by_mode = [truck_charges(parameters, mode, _ZERO_AND_ONE_KM) for mode in trucked_modes]
    return Haulage(
        feed_per_kg_day=haul_per_tonne_km / kg_per_day_per_tonne,
        trucks_per_kg_day=[_yearly_cost_per_km(parameters, charges) for charges in charges_by_mode],
        pipeline=_yearly_cost_per_km(parameters, pipeline_charges(parameters, _ZERO_AND_ONE_KM)),
        dearer_per_kg_day=sources["dearer_per_tonne"].to_numpy() / kg_per_day_per_tonne,
    )


def _yearly_cost_per_km(parameters: Parameters, charges: list[Charge]) -> float:
    """What one more km adds to `charges`, which were worked out at zero and at one km."""
    costs = [charge.cost_per_year(parameters.discount_rate) for charge in charges]
    # A charge that does not depend on distance is a single number.
    at_zero_km, at_one_km = np.sum([np.broadcast_to(cost, _ZERO_AND_ONE_KM.shape) for cost in costs], axis=0)
    return float(at_one_km - at_zero_km)
