"""Building a model for HiGHS, and running it so that a time limit or Ctrl-C stops it at once."""

from threading import Event, Thread
from typing import Any

import highspy
import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse import csr_array

from lotlearn.plsp.arrays import Floats, Ints
from lotlearn.plsp.clock import Clock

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

    def run(self, clock: Clock, seconds: float = np.inf) -> Status:
        """After `kInterrupt`, HiGHS may still be winding down: leave this model alone."""
        seconds = min(seconds, clock.left)
        if seconds <= 0:
            return Status.kInterrupt
        self.set(time_limit=self.highs.getRunTime() + seconds)
        deadline, finished = clock.elapsed + seconds, Event()

        def work() -> None:
            try:
                self.highs.run()
                highspy.Highs.resetThreadScheduler(False)  # or Windows can hang as a thread ends
            finally:
                finished.set()

        # HiGHS looks at its clock only now and then, and Python sees no Ctrl-C while it works.
        with clock.interruptible():
            Thread(target=work).start()
            while not finished.wait(0.02) and not clock.is_up() and clock.elapsed < deadline:
                pass
        if not finished.is_set():
            self._stop.set()
            finished.wait(_GRACE_SECONDS)
            return Status.kInterrupt
        status: Status = self.highs.getModelStatus()
        # No cost is negative, so "unbounded or infeasible" can only be the second.
        return Status.kInfeasible if status == Status.kUnboundedOrInfeasible else status
