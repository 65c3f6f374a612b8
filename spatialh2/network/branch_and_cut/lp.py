"""A thin, typed handle on one HiGHS linear programme that is changed and solved again many times."""

from collections.abc import Sequence
from enum import Enum, auto

import highspy
import numpy as np

from spatialh2.common.array_types import Floats, Ints
from spatialh2.network.proof import SolverFailedError
from spatialh2.network.tracker import Tracker

_Status = highspy.HighsModelStatus
# Python sees Ctrl-C only between calls. Slicing by iterations, not seconds, keeps runs repeatable.
_ITERATIONS_PER_SLICE = 3000


class Outcome(Enum):
    OPTIMAL = auto()
    INFEASIBLE = auto()
    CUT_OFF = auto()


class LinearProgramme:
    """Minimises. Rows and columns keep the numbers they get when added, but for deleted rows."""

    def __init__(self, row_lower: Floats, row_upper: Floats, tracker: Tracker) -> None:
        self._highs = highspy.Highs()
        self._tracker = tracker
        self.n_columns = 0
        self.work = 0.0  # roughly microseconds, but the same in every run
        for option, value in {
            "output_flag": False,
            "presolve": "off",
            "simplex_iteration_limit": _ITERATIONS_PER_SLICE,
            "simplex_dual_edge_weight_strategy": 2,  # steepest edge: dearer steps, but far fewer
            "simplex_scale_strategy": 0,
            "primal_feasibility_tolerance": 1e-9,
            "dual_feasibility_tolerance": 1e-8,
        }.items():
            self._highs.setOptionValue(option, value)
        none = np.zeros(0, np.int32)
        self._highs.addRows(len(row_lower), row_lower, row_upper, 0, none, none, np.zeros(0))

    def equilibrate(self) -> None:
        self._highs.setOptionValue("simplex_scale_strategy", 2)

    def add_columns(self, cost: Floats, upper: Floats | float, rows: Ints, values: Floats) -> Ints:
        """Add a column for each line of `rows` and `values`. Zero values are padding."""
        count, used = len(cost), values != 0
        starts = np.append(0, used.sum(axis=1).cumsum()[:-1]).astype(np.int32)
        bounds = np.zeros(count), np.full(count, upper, float)
        self._highs.addCols(count, cost, *bounds, used.sum(), starts, rows[used].astype(np.int32), values[used])
        self.n_columns += count
        return np.arange(self.n_columns - count, self.n_columns)

    def add_rows(
        self,
        starts: Sequence[int],
        columns: Sequence[int],
        values: Sequence[float],
        upper: Sequence[float],
        *,
        equal: bool,
    ) -> None:
        count = len(starts)
        matrix = np.array(starts, np.int32), np.array(columns, np.int32), np.array(values)
        self._highs.addRows(
            count, np.array(upper) if equal else np.full(count, -np.inf), np.array(upper), len(columns), *matrix
        )

    def delete_rows(self, rows: Ints) -> None:
        self._highs.deleteRows(len(rows), rows.astype(np.int32))

    def set_bounds(self, columns: Ints, lower: Floats, upper: Floats) -> None:
        self._highs.changeColsBounds(len(columns), columns.astype(np.int32), lower, upper)

    def set_costs(self, columns: Ints, cost: Floats) -> None:
        self._highs.changeColsCost(len(columns), columns.astype(np.int32), cost)

    def solve(self, cutoff: float = np.inf) -> Outcome:
        """Solve from the last basis. Stops early once the objective is sure to lie above `cutoff`."""
        highs = self._highs
        highs.setOptionValue("objective_bound", cutoff)
        fresh_starts = 0
        while True:
            highs.setOptionValue("time_limit", highs.getRunTime() + self._tracker.seconds_left())
            highs.run()
            iterations = highs.getInfoValue("simplex_iteration_count")[1]
            self.work += 1000 + (10 + iterations) * (15 + highs.getNumNz() / 170)
            match status := highs.getModelStatus():
                case _Status.kOptimal:
                    return Outcome.OPTIMAL
                case _Status.kInfeasible:
                    return Outcome.INFEASIBLE
                case _Status.kObjectiveBound:
                    return Outcome.CUT_OFF
                case _Status.kIterationLimit | _Status.kTimeLimit:
                    continue
            if fresh_starts == 2:
                raise SolverFailedError(f"HiGHS failed on a linear programme: {highs.modelStatusToString(status)}.")
            fresh_starts += 1
            highs.clearSolver()
            highs.setOptionValue("simplex_scale_strategy", 2 * fresh_starts)

    def read(self) -> tuple[float, Floats, Floats]:
        """The objective, the column values and the row duals."""
        solution = self._solution = self._highs.getSolution()
        values, duals = (np.fromiter(vector, float) for vector in (solution.col_value, solution.row_dual))
        return self._highs.getObjectiveValue(), values, duals

    def reduced_costs(self) -> Floats:
        """Of the solution last read."""
        return np.array(self._solution.col_dual)

    def infeasibility_ray(self) -> Floats | None:
        _, found, ray = self._highs.getDualRay()
        return np.asarray(ray) if found else None
