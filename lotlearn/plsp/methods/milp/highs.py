"""Building a model for HiGHS, and running it so that a time limit or Ctrl-C stops it at once."""

import math
from threading import Event, Thread
from typing import Any

import highspy
import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse import csc_array, csr_array

from lotlearn.plsp.methods.arrays import Floats, Ints
from lotlearn.plsp.methods.deadline import Deadline
from lotlearn.plsp.methods.milp.duality import Programme

Status = highspy.HighsModelStatus
Term = tuple[ArrayLike, ArrayLike, ArrayLike]  # rows, columns and coefficients, broadcast together

_ROUNDING = 1e-15  # the relative error that a few operations leave in a number
_GRACE_SECONDS = 0.2


class Model:
    """A linear programme, built in blocks of columns and of rows."""

    def __init__(self) -> None:
        self.highs: Any = highspy.Highs()
        self.set(output_flag=False, threads=1, small_matrix_value=1e-12)
        stop = self._stop = Event()
        checks_left = self._checks_left = [math.inf]

        def interrupt(event: Any) -> None:
            event.interrupt(stop.is_set())

        def count_and_interrupt(event: Any) -> None:
            checks_left[0] -= 1
            event.interrupt(stop.is_set() or checks_left[0] < 0)

        self.highs.cbSimplexInterrupt.subscribe(interrupt)
        self.highs.cbIpmInterrupt.subscribe(interrupt)
        self.highs.cbMipInterrupt.subscribe(count_and_interrupt)

    @staticmethod
    def of(programme: Programme) -> "Model":
        model, entries = Model(), programme.matrix.tocoo()
        model.highs.changeObjectiveOffset(programme.offset)
        model.add_columns(programme.cost, programme.lower, programme.upper)
        terms = entries.row, entries.col, entries.data
        model.add_rows(
            entries.shape[0], terms, lower=programme.row_lower, upper=programme.row_upper
        )
        return model

    def set(self, **options: object) -> None:
        for name, value in options.items():
            self.highs.setOptionValue(name, value)

    def add_columns(self, cost: Floats, lower: ArrayLike = 0.0, upper: ArrayLike = np.inf) -> Ints:
        """Returns their numbers, in the shape of `cost`."""
        numbers = self.highs.getNumCol() + np.arange(cost.size)
        bounds = (np.broadcast_to(b, cost.shape).astype(float).ravel() for b in (lower, upper))
        self.highs.addVars(cost.size, *bounds)
        self.highs.changeColsCost(cost.size, numbers, cost.ravel())
        return numbers.reshape(cost.shape)

    def add_rows(
        self, count: int, *terms: Term, lower: ArrayLike = -np.inf, upper: ArrayLike = np.inf
    ) -> None:
        parts = zip(*(np.broadcast_arrays(*term) for term in terms), strict=True)
        rows, columns, values = (np.concatenate([a.ravel() for a in part]) for part in parts)
        matrix = csr_array((values * 1.0, (rows, columns)), shape=(count, self.highs.getNumCol()))
        matrix.eliminate_zeros()
        bounds = (np.broadcast_to(np.ravel(b), count).astype(float) for b in (lower, upper))
        self.highs.addRows(count, *bounds, matrix.nnz, matrix.indptr, matrix.indices, matrix.data)

    def values(self) -> Floats:
        return np.array(self.highs.getSolution().col_value)

    def allow_checks(self, checks: float) -> None:
        """Set the work left to branch and cut; see `run`. A callback may do so, too."""
        self._checks_left[0] = checks

    def has_solution(self) -> bool:
        return bool(self.highs.getInfo().primal_solution_status == highspy.kSolutionStatusFeasible)

    def refined_values(self, deadline: Deadline) -> Floats | None:
        """Iterative refinement: solve again for the solution's error, greatly magnified.

        Each row then holds up to the rounding of its own terms, or else the answer is None.
        The model is used up.
        """
        lp, values = self.highs.getLp(), self.values()
        matrix, rows, columns = _matrix(lp), lp.num_row_, np.arange(lp.num_col_)
        errors = _ROUNDING * (abs(matrix) @ abs(values))
        limits = np.array([lp.row_lower_ - errors, lp.row_upper_ + errors])
        bounds = np.array([lp.col_lower_, lp.col_upper_]) * [[1], [1 + _ROUNDING]]
        for zoom in 2.0**20, 2.0**40:
            self.highs.changeColsBounds(len(columns), columns, *(bounds - values) * zoom)
            self.highs.changeRowsBounds(rows, np.arange(rows), *(limits - matrix @ values) * zoom)
            self.run(deadline)
            if not self.has_solution():
                return None if zoom == 2.0**20 else values
            values = np.clip(values + self.values() / zoom, *bounds)
        return values

    def programme(self) -> Programme:
        lp = self.highs.getLp()
        vectors = lp.col_cost_, lp.col_lower_, lp.col_upper_, lp.row_lower_, lp.row_upper_
        cost, lower, upper, row_lower, row_upper = map(np.array, vectors)
        return Programme(
            lp.offset_, cost, lower, upper, csr_array(_matrix(lp)), row_lower, row_upper
        )

    def prices(self) -> Floats:
        return np.array(self.highs.getSolution().row_dual)

    def run(
        self, deadline: Deadline, seconds: float = np.inf, checks: float = np.inf
    ) -> Status | None:
        """None if there was no time, or HiGHS is still winding down and must be left alone.

        Branch and cut asks whether to stop about once for each node and round of cuts. `checks`
        limits how often, and so limits its work in a way that is the same in every run.
        """
        self.allow_checks(checks)
        seconds = min(seconds, deadline.left)
        if seconds <= 0:
            return None
        self.set(time_limit=self.highs.getRunTime() + seconds)
        until, finished = deadline.elapsed + seconds, Event()

        def work() -> None:
            try:
                self.highs.run()
                highspy.Highs.resetThreadScheduler(False)  # or Windows can hang as a thread ends
            finally:
                finished.set()

        # HiGHS looks at the time only now and then, and Python sees no Ctrl-C while it works.
        Thread(target=work).start()
        try:
            while not finished.wait(0.02) and not deadline.is_up() and deadline.elapsed < until:
                pass
        finally:
            if not finished.is_set():
                self._stop.set()
        if not finished.wait(_GRACE_SECONDS):
            return None
        self._stop.clear()
        status: Status = self.highs.getModelStatus()
        # No plan costs less than 0, so "unbounded or infeasible" can only be the second.
        return Status.kInfeasible if status == Status.kUnboundedOrInfeasible else status

    def run_briefly(self, deadline: Deadline) -> Status:
        """For a few simplex iterations, which a thread and the checks for Ctrl-C would slow."""
        self.highs.cbSimplexInterrupt.clear()
        self.set(time_limit=self.highs.getRunTime() + deadline.left)
        self.highs.run()
        highspy.Highs.resetThreadScheduler(False)
        status: Status = self.highs.getModelStatus()
        return status


def _matrix(lp: Any) -> Any:
    stored = lp.a_matrix_
    kind = csc_array if stored.format_ == highspy.MatrixFormat.kColwise else csr_array
    return kind((stored.value_, stored.index_, stored.start_), shape=(lp.num_row_, lp.num_col_))
