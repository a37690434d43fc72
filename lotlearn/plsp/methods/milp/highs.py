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

Status = highspy.HighsModelStatus
Term = tuple[ArrayLike, ArrayLike, ArrayLike]  # rows, columns and coefficients, broadcast together

_GRACE_SECONDS = 0.2


class Model:
    """A linear programme, built in blocks of columns and of rows."""

    def __init__(self) -> None:
        self.highs: Any = highspy.Highs()
        self.set(output_flag=False, threads=1)
        stop = self._stop = Event()
        for callback in (self.highs.cbSimplexInterrupt, self.highs.cbMipInterrupt):
            callback.subscribe(lambda event: event.interrupt(stop.is_set()))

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

    def weak_duality_bound(self, upper: Floats) -> float:
        """A lower bound, for columns within `upper`, from any row prices, however rough."""
        lp, prices = self.highs.getLp(), np.array(self.highs.getSolution().row_dual)
        if len(prices) != lp.num_row_ or not np.isfinite(prices).all():
            return -np.inf
        limits = np.where(prices > 0, lp.row_lower_, lp.row_upper_)
        prices, limits = np.where(np.isfinite(limits), (prices, limits), 0)
        stored, shape = lp.a_matrix_, (lp.num_row_, lp.num_col_)
        kind = csc_array if stored.format_ == highspy.MatrixFormat.kColwise else csr_array
        matrix = kind((stored.value_, stored.index_, stored.start_), shape=shape)
        reduced = lp.col_cost_ - matrix.T @ prices
        cheapest = np.where(reduced > 0, lp.col_lower_, upper)
        return math.fsum([lp.offset_, *(prices * limits), *(reduced * cheapest)])

    def run(self, deadline: Deadline, seconds: float = np.inf) -> Status | None:
        """None if there was no time, or HiGHS is still winding down and must be left alone."""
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
