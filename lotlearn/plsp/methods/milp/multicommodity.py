"""A tighter bound for plants with components, which keeps the levels in step.

The covers treat each item alone. Here each need of a product is followed down each path of the bill
of materials, as a commodity. Its share that is made before period t can only rise on the way down,
and it meets covers of its own at each level. Only the last few periods before a need are modelled.
"""

import math
from typing import NamedTuple

import numpy as np

from lotlearn.plsp.methods.arrays import Arrays, Floats, Ints
from lotlearn.plsp.methods.deadline import Deadline
from lotlearn.plsp.methods.milp.formulation import Formulation
from lotlearn.plsp.methods.milp.highs import Term

_PERIODS_BACK = 4
_MOST_COMMODITIES = 4_000


class _Path(NamedTuple):
    """The needs of an item that come down one path. All paths from one top have equally many."""

    item: int
    parent: int | None  # its place in the list of paths
    periods: Ints
    amounts: Floats


def multicommodity_bound(a: Arrays, deadline: Deadline, seconds: float = math.inf) -> float:
    """A lower bound, or minus infinity if the model would be no tighter, or too large."""
    paths = _paths(a)
    if all(path.parent is None for path in paths):
        return -math.inf
    model = Formulation(a)
    model.add_covers()
    _add_commodities(model, paths)
    model.set(solver="ipx", run_crossover="off")
    return -math.inf if model.run(deadline, seconds) is None else model.safe_bound()


def _paths(a: Arrays) -> list[_Path]:
    """Opening stock may serve any parent, so an item that has some starts paths of its own."""
    paths: list[_Path] = []
    for j, stock in enumerate(a.initial_stock):
        for place, above in enumerate([] if stock else paths.copy()):
            if units := a.factor[j, above.item]:
                paths.append(_Path(j, place, above.periods - a.lead_time[j], units * above.amounts))
        own = np.diff(a.due[j]) if stock else a.demand[j]
        if own.any():
            paths.append(_Path(j, None, np.flatnonzero(own), own[own != 0]))
        if sum(len(path.periods) for path in paths) > _MOST_COMMODITIES:
            return []
    return paths


def _add_commodities(model: Formulation, paths: list[_Path]) -> None:
    a, early = model.arrays, list[Ints]()
    stock_rows = np.arange(model.surplus.size).reshape(model.surplus.shape)
    stock: list[Term] = [(stock_rows, model.surplus, 1)]
    for j, parent, periods, amounts in paths:
        t = np.maximum(0, periods[:, None] - np.arange(_PERIODS_BACK))  # [need, periods back]
        rows, nothing = np.arange(t.size).reshape(t.shape), np.zeros(t.shape)
        y, x = model.y[model.item == j][:, t], model.x[model.item == j][:, t]
        # The share made before t, and the share made before t or on a setup carried into t.
        made, carried = model.add_columns(nothing, upper=t > 0), model.add_columns(nothing, upper=1)
        model.add_rows(t.size, (rows, made, 1), (rows, y, 1), (rows, carried, -1), lower=0)
        chances = (rows, carried, 1), (rows, x, 1)
        is_due = nothing + (np.arange(_PERIODS_BACK) == 0)
        model.add_rows(t.size, *chances, (rows[:, 1:], carried[:, :-1], -1), lower=is_due)
        stock.append((stock_rows[j, t], made, -amounts[:, None]))
        if parent is not None:
            model.add_rows(t.size, *chances, (rows[:, 1:], made[:, :-1], -1), lower=0)
            model.add_rows(t.size, (rows, made, 1), (rows, early[parent], -1), lower=0)
            stock.append((stock_rows[j, t], early[parent], amounts[:, None]))
        early.append(made)
    # What is made of a commodity, and not yet built into its parent, is in the item's own stock.
    times = np.arange(a.shape[2] + 1)
    for j, i in np.argwhere(a.factor * (a.initial_stock[:, None] == 0)):
        ahead = np.minimum(times + a.lead_time[j], times[-1])
        stock.append((stock_rows[j], model.surplus[i, ahead], -a.factor[j, i]))
    model.add_rows(stock_rows.size, *stock, lower=0)
