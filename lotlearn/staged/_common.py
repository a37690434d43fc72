"""What the four chapters share: checks on sizes, and how ties and round-off are settled."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from lotlearn import _checks as checks
from lotlearn.errors import InfeasibleError

# Costs this close are a tie. The first one found wins it, on every processor.
ROUND_OFF = 1e-12


def first_minimum(costs: ArrayLike) -> int:
    """The flat index of the first cost that ties with the least."""
    values = np.asarray(costs)
    return int(np.argmax(values <= values.min() * (1 + ROUND_OFF)))


def whole_part(values: ArrayLike) -> NDArray[np.float64]:
    """The floor, as decimal arithmetic would find it: 0.57 * 100 is 57, not 56."""
    return np.floor(np.asarray(values) * (1 + ROUND_OFF))


def checked_units(name: str, units: Any, limit: int, model: str) -> int:
    count = checks.whole_number(name, units, at_least=1)
    if count > limit:
        raise ValueError(
            f"{name}={checks.shown(units)}: the limit of {model} is {limit:,} units; "
            "plan a shorter horizon, or count in cases rather than pieces"
        )
    return count


def checked_sizes(name: str, sizes: Iterable[int], units: int) -> tuple[int, ...]:
    """Whole, positive quantities that add up to `units`."""
    values = checks.numbers(name, sizes, max_length=100 * units + 100)
    whole = tuple(
        checks.whole_number(f"{name}[{index}]", int(size) if size % 1 == 0 else size, at_least=1)
        for index, size in enumerate(values)
    )
    if sum(whole) != units:
        raise InfeasibleError(
            f"{name}={checks.shown(list(whole))}: they add up to {sum(whole):,}, "
            f"and must add up to units={units:,}"
        )
    return whole


def refuse_overflow(**dearest: float) -> None:
    """Each argument is the most that one kind of cost can come to."""
    for name, cost in dearest.items():
        if not cost < 1e300:
            raise ValueError(f"{name} makes costs too large to compute; use a larger unit of money")


def with_proof(summary: str, optimal_among: str | None) -> str:
    return f"{summary}\nOptimal among {optimal_among}." if optimal_among else summary
