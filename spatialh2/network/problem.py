"""The network problem: supply, sites, demand and concave costs, with no GIS or engineering in it.

It is the seam of the package. Geography and economics are summed into these numbers, and the solvers see nothing else.
The equations are in `pyomo_model.formulation`.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any, Self

import numpy as np

from spatialh2.common.array_types import Floats, Ints
from spatialh2.common.constants import DAYS_PER_YEAR, JUNCTION, PIPELINE
from spatialh2.network.arrays import Arrays
from spatialh2.network.curves import CurveTable
from spatialh2.network.pipeline import Pipeline
from spatialh2.network.problem_file import checked_file, read_json
from spatialh2.network.problem_rows import FORMAT_1, FORMAT_2, Centre, Place, Site, SupplyPoint

__all__ = ["Centre", "Pipeline", "Place", "Problem", "Site", "SupplyPoint"]


@dataclass(frozen=True, eq=False, repr=False)
class Problem:
    """One network problem as plain numbers, which `solve` takes in place of a scenario.

    Get one from `Problem.read`, from `Problem.from_dict`, or as the `problem` of a prepared `Case`.

    Money is per year, and flows of hydrogen are yearly averages in kg a day. A *curve* is a tuple of terms ``(a, b)``.
    It costs the sum of ``a * flow**b`` a year above zero flow, and nothing at zero. ``b`` lies from 0 (a fixed charge)
    to 1, and ``a`` may be negative only where ``b`` is 1, so every curve is concave.

    Each row of `supply`, `sites` and `demand` has an ``id`` that is unique across all three, and a ``lon`` and ``lat``
    in degrees for maps, which may be None. A row also keeps any other keys that its file gave it.

    Attributes
    ----------
    delivered_fraction : dict of str to float
        For each delivery mode, the share of a terminal's intake that is left to sell. The mode "pipeline" is piped,
        and any other is trucked.
    supply : tuple of SupplyPoint
        The places where feed can be bought. Each row holds:

        - ``tonnes_per_year``: the most feed that it gives.
        - ``kg_per_tonne``: the hydrogen that a tonne of its feed makes.
        - ``energy_source``: a label by which results are split, "biomass" by default.
    sites : tuple of Site
        The places where a plant may be built. Each row holds:

        - ``max_kg_per_day``: the most that the plant may make.
        - ``min_kg_per_day``: the least, 0 by default. More than 0 forces a plant.
        - ``plant_cost``: a curve of the kg a day made.
        - ``terminal_cost``: for each mode, a curve of the kg a day that its terminal takes in.
        - ``capacity_factor``: output over the capacity that is reported, 1 by default. The solver ignores it.
        - ``energy_source``: a label by which results are split, "biomass" by default.
        - ``least_kg_per_day``: the plant makes nothing, or at least this. It is 0 by default.
        - ``yield_factor``: multiplies the ``kg_per_tonne`` of whatever the plant is fed, 1 by default.
        - ``group``: a name, or None. Of the sites in one group, at most one makes anything.
        - ``group_forced``: whether one site of the group must make something, False by default. The sites of a group
          agree on it, and if it is true, each has a least size above zero.
        - ``technology`` and ``credit``: labels for results, or None.
    demand : tuple of Centre
        The places where hydrogen can be sold. Each row holds:

        - ``kg_per_day``: the most that it buys.
        - ``price_per_kg``: what it pays.
        - ``local_cost``: for each mode, a curve of the kg a day sold, for stations and delivery inside the city.
        - ``min_kg_per_day``: the least that must be sold there, whatever it costs. It is 0 by default.
        - ``kind``: a label for results, such as "cars" (the default), "industry", "trucks" or "buses". A "junction" is
          a place with no demand, where pipelines meet.
    feed_cost_per_tonne : numpy.ndarray
        The cost of a tonne from each supply point (row), delivered to each site (column). NaN marks a missing route.
    truck_cost_per_kg : dict of str to numpy.ndarray
        For each trucked mode, the cost per kg sold of trucking from each site (row) to each centre (column). NaN
        marks a missing route.
    pipelines : tuple of Pipeline
        The candidate pipelines. Each runs one way. A row unpacks as a tuple of the first three of these:

        - ``start``: the id of the site or centre that it leaves.
        - ``end``: the id of the centre that it reaches.
        - ``cost_per_year``: paid in full if it carries anything.
        - ``flow_cost``: a curve of the kg a day carried, paid on top of that. It is empty by default.
        - ``max_kg_per_day``: the most that it carries, or None for no limit.
    base_price_per_kg : float
        The price that `at_price` moves, in money per kg. A centre's own price may differ from it.

    Examples
    --------
    >>> problem = spatialh2.prepare("norcal-rice", {"feedstock.supply_points": 4, "roads.file": None}).problem
    >>> problem
    <Problem: 4 supply points, 6 sites, 43 centres>
    >>> problem.sites[0].id
    'Richmond'
    >>> problem.feed_cost_per_tonne.shape
    (4, 6)
    """

    delivered_fraction: Mapping[str, float]
    supply: tuple[SupplyPoint, ...]
    sites: tuple[Site, ...]
    demand: tuple[Centre, ...]
    feed_cost_per_tonne: Floats
    truck_cost_per_kg: Mapping[str, Floats]
    pipelines: tuple[Pipeline, ...]
    base_price_per_kg: float
    # By id, where `at_price` has held a centre's price at zero: the price below zero that keeps its offset.
    _prices_below_zero: Mapping[str, float] = field(default_factory=dict, kw_only=True)

    def __repr__(self) -> str:
        n_centres = sum(centre.kind != JUNCTION for centre in self.demand)
        return f"<Problem: {len(self.supply)} supply points, {len(self.sites)} sites, {n_centres} centres>"

    @classmethod
    def read(cls, path: str | Path) -> Self:
        """Read a problem from a JSON file, such as the problem.json of a saved result.

        Parameters
        ----------
        path : str or Path
            The file, which may be gzipped. It is laid out as for `from_dict`.

        Returns
        -------
        Problem
            The checked problem.

        Raises
        ------
        InputError
            If the file cannot be read, is not JSON, or does not hold a sound problem.

        Examples
        --------
        >>> import json, pathlib
        >>> problem = spatialh2.prepare("norcal-rice", {"feedstock.supply_points": 4, "roads.file": None}).problem
        >>> _ = pathlib.Path("problem.json").write_text(json.dumps(problem.to_dict()))
        >>> spatialh2.Problem.read("problem.json")
        <Problem: 4 supply points, 6 sites, 43 centres>
        """
        return cls.from_dict(read_json(Path(path)), origin=str(path))

    @classmethod
    def from_dict(cls, data: Mapping[str, Any], *, origin: str = "problem") -> Self:
        """Check a problem that is laid out as in its JSON file.

        Parameters
        ----------
        data : dict
            The attributes of `Problem` as lists and dicts, and "format", which is "spatialh2-problem/1" or
            "spatialh2-problem/2". A missing route is None, and a pipeline's ends are "from" and "to". Without
            "base_price_per_kg", the lowest of the centres' prices is taken. Groups, least sizes, yield factors, sales
            that must be made, and a pipeline's flow cost and limit take effect only in format 2.
        origin : str, default "problem"
            What to call the data in an error.

        Returns
        -------
        Problem
            The checked problem.

        Raises
        ------
        InputError
            If a key is missing or out of range, a curve is not concave, a list is too long, or the ids, modes and
            matrices do not agree.

        Examples
        --------
        >>> data = {
        ...     "format": "spatialh2-problem/1",
        ...     "delivered_fraction": {"truck": 1},
        ...     "supply": [{"id": "Farm", "tonnes_per_year": 10_000, "kg_per_tonne": 73}],
        ...     "sites": [
        ...         {"id": "Mill", "max_kg_per_day": 5000, "plant_cost": [[4000, 0.7]], "terminal_cost": {"truck": []}}
        ...     ],
        ...     "demand": [{"id": "Town", "kg_per_day": 1500, "price_per_kg": 5, "local_cost": {"truck": []}}],
        ...     "feed_cost_per_tonne": [[40]],
        ...     "truck_cost_per_kg": {"truck": [[0.5]]},
        ...     "pipelines": [],
        ... }
        >>> problem = spatialh2.Problem.from_dict(data)
        >>> round(spatialh2.solve(problem).sold_kg_per_day)
        1500
        """
        file = checked_file(data, origin)
        return cls(
            delivered_fraction=file.delivered_fraction,
            supply=tuple(file.supply),
            sites=tuple(file.sites),
            demand=tuple(file.demand),
            feed_cost_per_tonne=np.array(file.feed_cost_per_tonne, float),  # None becomes NaN
            truck_cost_per_kg={mode: np.array(costs, float) for mode, costs in file.truck_cost_per_kg.items()},
            pipelines=tuple(
                Pipeline(
                    row.start, row.end, row.cost_per_year, flow_cost=row.flow_cost, max_kg_per_day=row.max_kg_per_day
                )
                for row in file.pipelines
            ),
            base_price_per_kg=file.stated_or_lowest_price(),
        )

    def to_dict(self) -> dict[str, Any]:
        """Lay the problem out as in its JSON file.

        Returns
        -------
        dict
            Plain lists, dicts and numbers, for `json.dump` or `from_dict`. Rows leave out the keys that are at their
            defaults. The format is 1, unless the problem uses a key of format 2.

        Examples
        --------
        >>> problem = spatialh2.prepare("norcal-rice", {"feedstock.supply_points": 4, "roads.file": None}).problem
        >>> data = problem.to_dict()
        >>> data["sites"][0]["max_kg_per_day"] = 50_000
        >>> spatialh2.Problem.from_dict(data).sites[0].max_kg_per_day
        50000.0
        """
        file_format = FORMAT_2 if self._needs_format_2() else FORMAT_1
        return {
            "format": file_format,
            "base_price_per_kg": self.base_price_per_kg,
            "delivered_fraction": dict(self.delivered_fraction),
            "supply": [point.as_written(file_format) for point in self.supply],
            "sites": [site.as_written(file_format) for site in self.sites],
            "demand": [centre.as_written(file_format) for centre in self.demand],
            "pipelines": [_pipeline_as_written(pipe) for pipe in self.pipelines],
            "feed_cost_per_tonne": _nan_to_none(self.feed_cost_per_tonne),
            "truck_cost_per_kg": {mode: _nan_to_none(costs) for mode, costs in self.truck_cost_per_kg.items()},
        }

    def at_price(self, price_per_kg: float) -> Self:
        """Make a copy at another base price.

        Parameters
        ----------
        price_per_kg : float
            The new base price, in money per kg.

        Returns
        -------
        Problem
            The copy. Each centre keeps its offset from the base price, down to a price of zero.

        Examples
        --------
        >>> problem = spatialh2.prepare("norcal-rice", {"feedstock.supply_points": 4, "roads.file": None}).problem
        >>> problem.at_price(6.0).demand[0].price_per_kg
        6.0
        """
        centres = []
        below_zero = {}
        for centre, offset in zip(self.demand, price_offsets(self), strict=True):
            own_price = price_per_kg + offset
            centres.append(centre.model_copy(update={"price_per_kg": max(0.0, own_price)}))
            if own_price < 0:
                below_zero[centre.id] = own_price
        return replace(self, demand=tuple(centres), base_price_per_kg=price_per_kg, _prices_below_zero=below_zero)

    @property
    def modes(self) -> tuple[str, ...]:
        """The names of the delivery modes, in the order of `delivered_fraction`."""
        return tuple(self.delivered_fraction)

    @cached_property
    def kg_per_day_per_tonne(self) -> Floats:
        """By supply point, the hydrogen that a tonne a year of its feed makes at a yield factor of 1, in kg a day."""
        return np.array([point.kg_per_tonne for point in self.supply]) / DAYS_PER_YEAR

    @cached_property
    def arrays(self) -> Arrays:
        """For the solvers. Not part of the public interface."""
        no_route = np.full((len(self.sites), len(self.demand)), np.nan)
        truck_cost_per_kg = np.stack([self.truck_cost_per_kg.get(mode, no_route) for mode in self.modes])
        node_by_id = {place.id: node for node, place in enumerate((*self.sites, *self.demand))}

        curves = [site.plant_cost for site in self.sites]
        for mode in self.modes:
            curves += [site.terminal_cost[mode] for site in self.sites]
        for mode in self.modes:
            curves += [centre.local_cost[mode] for centre in self.demand]
        curves += [pipe.flow_cost for pipe in self.pipelines if pipe.flow_cost]
        pipe_limits = [np.inf if pipe.max_kg_per_day is None else pipe.max_kg_per_day for pipe in self.pipelines]

        return Arrays(
            supply=np.array([point.tonnes_per_year for point in self.supply]) * self.kg_per_day_per_tonne,
            feed_cost=_nan_to_inf(self.feed_cost_per_tonne / self.kg_per_day_per_tonne[:, None]),
            site_min=np.array([site.min_kg_per_day for site in self.sites], float),
            site_max=np.array([site.max_kg_per_day for site in self.sites], float),
            site_least=np.array([site.least_kg_per_day for site in self.sites], float),
            site_yield=np.array([site.yield_factor for site in self.sites], float),
            site_group=_group_numbers(self.sites),
            group_forced=np.array([site.group_forced for site in self.sites], bool),
            delivered=np.array(list(self.delivered_fraction.values()), float),
            pipe_mode=self.modes.index(PIPELINE) if PIPELINE in self.modes else None,
            demand=np.array([centre.kg_per_day for centre in self.demand], float),
            demand_min=np.array([centre.min_kg_per_day for centre in self.demand], float),
            revenue=np.array([centre.price_per_kg for centre in self.demand], float) * DAYS_PER_YEAR,
            truck_cost=_nan_to_inf(truck_cost_per_kg * DAYS_PER_YEAR),
            pipe_tail=np.array([node_by_id[pipe.start] for pipe in self.pipelines], np.intp),
            pipe_head=np.array([node_by_id[pipe.end] - len(self.sites) for pipe in self.pipelines], np.intp),
            pipe_cost=np.array([pipe.cost_per_year for pipe in self.pipelines], float),
            pipe_limit=np.array(pipe_limits, float),
            pipe_has_curve=np.array([bool(pipe.flow_cost) for pipe in self.pipelines], bool),
            curves=CurveTable.of(curves),
        )

    def _needs_format_2(self) -> bool:
        in_places = any(place.needs_format_2 for place in (*self.sites, *self.demand))
        return in_places or any(pipe.flow_cost or pipe.max_kg_per_day is not None for pipe in self.pipelines)


def price_offsets(problem: Problem) -> list[float]:
    """By centre: how far its price lies above the base price, or would if it could fall below zero."""
    below_zero = problem._prices_below_zero  # noqa: SLF001
    prices = [centre.price_per_kg or below_zero.get(centre.id, 0.0) for centre in problem.demand]
    return [price - problem.base_price_per_kg for price in prices]


def _group_numbers(sites: Sequence[Site]) -> Ints:
    """By site: the number of the first site in its group. A site with no group is a group of its own."""
    first_in_group: dict[str | int, int] = {}
    numbers = [first_in_group.setdefault(site.group or number, number) for number, site in enumerate(sites)]
    return np.array(numbers, np.intp)


def _pipeline_as_written(pipe: Pipeline) -> dict[str, Any]:
    row: dict[str, Any] = {"from": pipe.start, "to": pipe.end, "cost_per_year": pipe.cost_per_year}
    if pipe.flow_cost:
        row["flow_cost"] = [list(term) for term in pipe.flow_cost]
    if pipe.max_kg_per_day is not None:
        row["max_kg_per_day"] = pipe.max_kg_per_day
    return row


def _nan_to_none(costs: Floats) -> Any:
    """Nested lists, with a missing route as JSON has it."""
    return np.where(np.isnan(costs), np.array(None), costs).tolist()


def _nan_to_inf(costs: Floats) -> Floats:
    """The costs, with a missing route as the solvers have it."""
    return np.where(np.isnan(costs), np.inf, costs)
