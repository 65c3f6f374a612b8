"""The network problem: supply, sites, demand and concave costs, with no GIS or engineering in it."""

import json
from collections import Counter
from collections.abc import Iterator, Mapping, Sized
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Annotated, Any, Literal, NamedTuple, Self

import numpy as np
from pydantic import BaseModel, ConfigDict, Field

from spatialh2.common import limits
from spatialh2.common.array_types import Floats
from spatialh2.common.constants import BIOMASS, DAYS_PER_YEAR, PIPELINE
from spatialh2.common.encoding import decoded
from spatialh2.common.errors import InputError, listed
from spatialh2.config.types import Amount, Number, Positive, Share
from spatialh2.config.validation import validated
from spatialh2.network.arrays import Arrays
from spatialh2.network.curves import Curve, CurveTable

PROBLEM_FORMAT = "spatialh2-problem/1"


class _Row(BaseModel):
    model_config = ConfigDict(frozen=True, extra="allow", populate_by_name=True)


class Place(_Row):
    id: Annotated[str, Field(min_length=1)]
    lon: Annotated[Number, Field(ge=-360, le=360)] | None = None
    lat: Annotated[Number, Field(ge=-90, le=90)] | None = None


class SupplyPoint(Place):
    energy_source: str = BIOMASS  # a label for results, as on a site
    tonnes_per_year: Amount
    kg_per_tonne: Positive


class Site(Place):
    energy_source: str = BIOMASS  # a label for results; the solver ignores it
    max_kg_per_day: Amount
    min_kg_per_day: Amount = 0
    capacity_factor: Share = 1
    plant_cost: Curve
    terminal_cost: dict[str, Curve]


class Centre(Place):
    kg_per_day: Amount
    price_per_kg: Amount
    local_cost: dict[str, Curve]


class _PipelineRow(_Row):
    start: str = Field(alias="from")
    end: str = Field(alias="to")
    cost_per_year: Amount


class Pipeline(NamedTuple):
    """A plain tuple, since a problem has hundreds and a study builds and sends a problem for every solve."""

    start: str
    end: str
    cost_per_year: float


class _ProblemFile(_Row):
    format: Literal["spatialh2-problem/1"]
    base_price_per_kg: Amount | None = None
    delivered_fraction: Annotated[dict[str, Share], Field(min_length=1)]
    supply: Annotated[list[SupplyPoint], Field(min_length=1)]
    sites: Annotated[list[Site], Field(min_length=1)]
    demand: Annotated[list[Centre], Field(min_length=1)]
    feed_cost_per_tonne: list[list[Number | None]]
    truck_cost_per_kg: dict[str, list[list[Number | None]]]
    pipelines: list[_PipelineRow]


@dataclass(frozen=True, eq=False, repr=False)
class Problem:
    """One network problem. In its cost matrices, NaN marks a missing route."""

    delivered_fraction: Mapping[str, float]
    supply: tuple[SupplyPoint, ...]
    sites: tuple[Site, ...]
    demand: tuple[Centre, ...]
    feed_cost_per_tonne: Floats
    truck_cost_per_kg: Mapping[str, Floats]
    pipelines: tuple[Pipeline, ...]
    base_price_per_kg: float

    def __repr__(self) -> str:
        return f"<Problem: {len(self.supply)} supply points, {len(self.sites)} sites, {len(self.demand)} centres>"

    @classmethod
    def read(cls, path: str | Path) -> Self:
        """Read a problem JSON."""
        text = decoded(limits.read_bytes(Path(path), limits.MOST_TEXT_BYTES), str(path))[0]
        try:
            data = json.loads(text)
        except (ValueError, RecursionError) as error:
            raise InputError(f"{path}: not valid JSON ({error}). Mend the file there.") from None
        return cls.from_dict(data, origin=str(path))

    @classmethod
    def from_dict(cls, data: Mapping[str, Any], *, origin: str = "problem") -> Self:
        _require_modest(data, origin)
        file = validated(_ProblemFile, data, origin)
        if faults := [*_id_faults(file), *_mode_faults(file), *_shape_faults(file)]:
            raise InputError(*(f"{origin}: {fault}" for fault in faults))
        lowest = min(centre.price_per_kg for centre in file.demand)
        return cls(
            delivered_fraction=file.delivered_fraction,
            supply=tuple(file.supply),
            sites=tuple(file.sites),
            demand=tuple(file.demand),
            feed_cost_per_tonne=np.array(file.feed_cost_per_tonne, float),
            truck_cost_per_kg={mode: np.array(rates, float) for mode, rates in file.truck_cost_per_kg.items()},
            pipelines=tuple(Pipeline(row.start, row.end, row.cost_per_year) for row in file.pipelines),
            base_price_per_kg=lowest if file.base_price_per_kg is None else file.base_price_per_kg,
        )

    def to_dict(self) -> dict[str, Any]:
        rows = {
            key: [row.model_dump(mode="json", by_alias=True, exclude_defaults=True) for row in getattr(self, key)]
            for key in ("supply", "sites", "demand")
        }
        return {
            "format": PROBLEM_FORMAT,
            "base_price_per_kg": self.base_price_per_kg,
            "delivered_fraction": dict(self.delivered_fraction),
            **rows,
            "pipelines": [{"from": start, "to": end, "cost_per_year": cost} for start, end, cost in self.pipelines],
            "feed_cost_per_tonne": _with_nulls(self.feed_cost_per_tonne),
            "truck_cost_per_kg": {mode: _with_nulls(rates) for mode, rates in self.truck_cost_per_kg.items()},
        }

    def at_price(self, price_per_kg: float) -> Self:
        """The same problem at another base price. Each centre keeps its offset, down to a price of zero."""
        demand = tuple(
            centre.model_copy(
                update={"price_per_kg": max(0.0, price_per_kg + (centre.price_per_kg - self.base_price_per_kg))}
            )
            for centre in self.demand
        )
        return replace(self, demand=demand, base_price_per_kg=price_per_kg)

    @property
    def modes(self) -> tuple[str, ...]:
        return tuple(self.delivered_fraction)

    @cached_property
    def kg_per_day_per_tonne(self) -> Floats:
        """Daily hydrogen from one tonne a year of each supply point."""
        return np.array([point.kg_per_tonne for point in self.supply]) / DAYS_PER_YEAR

    @cached_property
    def arrays(self) -> Arrays:
        """For the solvers. Not part of the public interface."""
        node = {place.id: number for number, place in enumerate((*self.sites, *self.demand))}
        no_route = np.full((len(self.sites), len(self.demand)), np.nan)
        trucks = np.stack([self.truck_cost_per_kg.get(mode, no_route) for mode in self.modes]) * DAYS_PER_YEAR
        feed = self.feed_cost_per_tonne / self.kg_per_day_per_tonne[:, None]
        curves = [site.plant_cost for site in self.sites]
        curves += [site.terminal_cost[mode] for mode in self.modes for site in self.sites]
        curves += [centre.local_cost[mode] for mode in self.modes for centre in self.demand]
        return Arrays(
            supply=np.array([point.tonnes_per_year for point in self.supply]) * self.kg_per_day_per_tonne,
            feed_cost=np.where(np.isnan(feed), np.inf, feed),
            site_min=np.array([site.min_kg_per_day for site in self.sites], float),
            site_max=np.array([site.max_kg_per_day for site in self.sites], float),
            delivered=np.array(list(self.delivered_fraction.values()), float),
            pipe_mode=self.modes.index(PIPELINE) if PIPELINE in self.modes else None,
            demand=np.array([centre.kg_per_day for centre in self.demand], float),
            revenue=np.array([centre.price_per_kg for centre in self.demand], float) * DAYS_PER_YEAR,
            truck_cost=np.where(np.isnan(trucks), np.inf, trucks),
            pipe_tail=np.array([node[pipe.start] for pipe in self.pipelines], np.intp),
            pipe_head=np.array([node[pipe.end] - len(self.sites) for pipe in self.pipelines], np.intp),
            pipe_cost=np.array([pipe.cost_per_year for pipe in self.pipelines], float),
            curves=CurveTable.of(curves),
        )


def _require_modest(data: Any, origin: str) -> None:
    most = {
        "supply": limits.MOST_SUPPLY_POINTS,
        "sites": limits.MOST_SITES,
        "demand": limits.MOST_CENTRES,
        "pipelines": limits.MOST_PIPELINES,
        "delivered_fraction": limits.MOST_MODES,
    }
    for key, limit in most.items():
        if isinstance(data, Mapping) and isinstance(data.get(key), Sized):
            limits.require_at_most(
                len(data[key]), limit, f"{origin}, entries in {key}", "Group them, or split the region."
            )


def _with_nulls(matrix: Floats) -> Any:
    return np.where(np.isnan(matrix), np.array(None), matrix).tolist()


def _id_faults(file: _ProblemFile) -> Iterator[str]:
    ids = Counter(place.id for place in (*file.supply, *file.sites, *file.demand))
    if repeated := [repr(name) for name, count in ids.items() if count > 1]:
        yield f"the ids {listed(repeated)} are used more than once. Make them unique across the three lists."
    sites, centres = {site.id for site in file.sites}, {centre.id for centre in file.demand}
    seen = set()
    for number, pipe in enumerate(file.pipelines):
        where = f"pipelines[{number}] ({pipe.start!r} to {pipe.end!r})"
        if (pipe.start not in sites and pipe.start not in centres) or pipe.end not in centres:
            yield f"{where} must run from the id of a site or centre to the id of a centre."
        elif pipe.start == pipe.end or (pipe.start, pipe.end) in seen:
            yield f"{where} is a loop or is listed twice. Remove it."
        seen.add((pipe.start, pipe.end))
    for site in file.sites:
        if site.min_kg_per_day > site.max_kg_per_day:
            yield f"site {site.id!r} has min_kg_per_day above max_kg_per_day. Lower the minimum."


def _mode_faults(file: _ProblemFile) -> Iterator[str]:
    for mode in file.delivered_fraction:
        if lacking := [site.id for site in file.sites if mode not in site.terminal_cost]:
            yield f"terminal_cost has no {mode!r} at {listed(lacking)}. Add a curve; [] costs nothing."
        if lacking := [centre.id for centre in file.demand if mode not in centre.local_cost]:
            yield f"local_cost has no {mode!r} at {listed(lacking)}. Add a curve; [] costs nothing."
    trucked = set(file.delivered_fraction) - {PIPELINE}
    if trucked != set(file.truck_cost_per_kg):
        yield f"truck_cost_per_kg must have exactly the trucked modes of delivered_fraction: {sorted(trucked)}."
    if file.pipelines and PIPELINE not in file.delivered_fraction:
        yield "there are pipelines, but delivered_fraction has no 'pipeline'. Add it, or empty the list."


def _shape_faults(file: _ProblemFile) -> Iterator[str]:
    matrices = [("feed_cost_per_tonne", file.feed_cost_per_tonne, len(file.supply), len(file.sites))]
    for mode, rates in file.truck_cost_per_kg.items():
        matrices.append((f"truck_cost_per_kg.{mode}", rates, len(file.sites), len(file.demand)))
    for key, matrix, rows, columns in matrices:
        if len(matrix) != rows or any(len(row) != columns for row in matrix):
            yield f"{key} must have {rows} rows of {columns} values. Write null where there is no route."
