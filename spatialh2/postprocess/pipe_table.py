"""The pipelines that a design uses, as a frame. The solver's legs are joined into the lines that an engineer sees."""

from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import dataclass

import geopandas as gpd
import numpy as np
import pandas as pd

from spatialh2.assembly.case import Case, workings_of
from spatialh2.assembly.cost_ledger import PIPE_FLOWS, PIPES, Bill
from spatialh2.common.array_types import Bools
from spatialh2.common.geodesy import LON_LAT
from spatialh2.economics.pipelines import bore_mm
from spatialh2.geography.layout import pipe_network_of
from spatialh2.geography.pipes import NEW
from spatialh2.network.design import Design
from spatialh2.postprocess.placing import Placer
from spatialh2.postprocess.row_order import outwards


@dataclass(eq=False)
class _Line:
    """One row of the frame."""

    start: str
    end: str
    legs: list[int]  # the problem's pipelines, in the order of the flow
    km: float = np.nan
    existing: int = NEW


def pipe_table(case: Case, design: Design, bills: list[Bill], *, among: Bools | bool = True) -> pd.DataFrame:
    """A row for each pipeline in use, from the plants outwards, with its line if the places have positions.

    `among` says which of the problem's pipelines to list.
    """
    built = np.flatnonzero(design.flows.pipes_built & among).tolist()
    workings = workings_of(case)
    offers = workings.pipes
    if offers is None or case.geography is None:
        pipelines = design.problem.pipelines
        lines = _outwards([_Line(pipelines[leg].start, pipelines[leg].end, [leg]) for leg in built])
        table = _table(lines, design, bills).assign(capital=np.nan)
        return Placer(design.problem, case.geography).with_routes(table, "start", "end")

    network = pipe_network_of(case.geography)
    routes = offers.route[built]
    legs = zip(built, network.pipes.iloc[routes].itertuples(), network.existing[routes], strict=True)
    lines = [_Line(pipe.start, pipe.end, [leg], pipe.km, existing) for leg, pipe, existing in legs]
    junctions = set(network.junctions["id"])
    lines = _outwards(_joined(_without_stubs(lines, junctions), junctions))

    table = _table(lines, design, bills)
    assert workings.parameters
    table["bore_mm"] = np.where(table["existing"], np.nan, bore_mm(workings.parameters, table["kg_per_day"].to_numpy()))
    drawn = [network.line(offers.route[line.legs].tolist()) for line in lines]
    return gpd.GeoDataFrame(table, geometry=gpd.GeoSeries(drawn, crs=LON_LAT))


def _table(lines: Sequence[_Line], design: Design, bills: list[Bill]) -> pd.DataFrame:
    pipe_bills = [bill for bill in bills if bill.account in (PIPES, PIPE_FLOWS)]
    nothing = np.zeros(len(design.problem.pipelines))
    annual_cost = sum((bill.annual_cost for bill in pipe_bills), nothing)
    capital = sum((bill.capital for bill in pipe_bills), nothing)
    columns = {
        "start": np.array([line.start for line in lines], object),
        "end": np.array([line.end for line in lines], object),
        "kg_per_day": design.flows.piped[[line.legs[0] for line in lines]],
        "km": np.array([line.km for line in lines], float),
        "annual_cost": np.array([annual_cost[line.legs].sum() for line in lines], float),
        "capital": np.array([capital[line.legs].sum() for line in lines], float),
        "bore_mm": np.nan,
        "existing": np.array([line.existing != NEW for line in lines], bool),
    }
    return pd.DataFrame(columns)


def _without_stubs(lines: Sequence[_Line], junctions: Collection[str]) -> list[_Line]:
    """Drop each new leg of no length that is a junction's only way in or out. Its far end replaces the junction."""
    kept = list(lines)
    for stub in [line for line in lines if line.km == 0 and line.existing == NEW]:
        others = [line for line in kept if line is not stub]
        onward = [line for line in others if line.start == stub.end]
        feeding = [line for line in others if line.end == stub.start]
        if stub.end in junctions and onward and all(line.end != stub.end for line in others):
            for line in onward:
                line.start = stub.start
            kept = others
        elif stub.start in junctions and feeding and all(line.start != stub.start for line in others):
            for line in feeding:
                line.end = stub.end
            kept = others
    return kept


def _joined(lines: Sequence[_Line], junctions: Collection[str]) -> list[_Line]:
    """Make one line of two that meet at a junction with no other, unless that is an end of an existing pipeline."""
    arrivals = Counter(line.end for line in lines)
    departures = Counter(line.start for line in lines)
    unbranched = {junction for junction in junctions if arrivals[junction] == departures[junction] == 1}
    leaving = {line.start: line for line in lines if line.start in unbranched}
    absorbed = set()
    for line in lines:
        while line not in absorbed and line.end in leaving:
            onward = leaving[line.end]
            if onward is line or onward.existing != line.existing:
                break
            absorbed.add(onward)
            line.end = onward.end
            line.legs += onward.legs
            line.km += onward.km
    return [line for line in lines if line not in absorbed]


def _outwards(lines: Sequence[_Line]) -> list[_Line]:
    order = outwards([line.start for line in lines], [line.end for line in lines])
    return [lines[position] for position in order]
