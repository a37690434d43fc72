"""What a method has found so far. It outlives an interrupt, and becomes the plan."""

import math
from dataclasses import dataclass, field

import numpy as np

from lotlearn.plsp.methods.arrays import Arrays, Solution

_PROOF_TOLERANCE = 1e-6


@dataclass
class Incumbent:
    """Costs here are rescaled, like those of `arrays`."""

    arrays: Arrays
    best: Solution | None = None
    bound: float = field(init=False)
    finished: bool = False
    history: list[float] = field(default_factory=list)
    rules: dict[tuple[str, int], int] = field(default_factory=dict)
    chromosome: dict[str, tuple[int, ...]] = field(default_factory=dict)

    def __post_init__(self) -> None:
        # Each item that must be made, and that no machine is ready for, needs a setup in time.
        a = self.arrays
        unready = (a.due[:, -1] > 0) & ~np.isin(np.arange(len(a.names)), a.initial_item)
        in_time = a.due[:, :-1] == 0
        self.bound = math.fsum(np.where(in_time, a.setup_cost, np.inf).min(axis=1)[unready])

    @property
    def cost(self) -> float:
        return math.inf if self.best is None else self.best.cost

    @property
    def proven(self) -> bool:
        return self.best is not None and math.isclose(
            self.cost, self.bound, rel_tol=_PROOF_TOLERANCE, abs_tol=1e-9
        )

    def offer(self, solution: Solution | None) -> None:
        if solution is not None and solution.cost < self.cost * (1 - 1e-12):
            self.best = solution

    def raise_bound(self, bound: float) -> None:
        self.bound = max(self.bound, bound)

    def describe(self, cost: float = math.inf, bound: float = 0.0) -> str:
        """For the progress line, with any cost and bound that are not yet in hand."""
        cost, bound = (
            self.arrays.money * x for x in (min(cost, self.cost), max(bound, self.bound))
        )
        return (
            "no plan yet" if cost == math.inf else f"cost {cost:,.2f}"
        ) + f", bound {bound:,.2f}"
