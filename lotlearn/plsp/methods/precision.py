"""Which plants the solvers can resolve. Their tolerances are near one part in a billion."""

from dataclasses import replace

import numpy as np

from lotlearn.plsp.methods.arrays import Arrays, Floats, net_requirements

_WIDEST_SPAN = 1e6  # of one item's quantities, and of machine times
_WIDEST_COST_SPAN = 1e7
_LEAST_COST = 1e-2  # rescaled, so that the dearest setup costs between 3 and 800


def unresolved_amounts(a: Arrays) -> str | None:
    """Why quantities or times are beyond the solvers, if they are."""
    needs, sizes = np.diff(a.due), _sizes(a)
    made = np.flatnonzero(needs.any(axis=1))
    for j in made:
        amounts = np.r_[needs[j], a.rate[j].flat]
        if sizes[j] > _WIDEST_SPAN * (least := amounts[amounts > 0].min()):
            low, high = least * a.unit[j], sizes[j] * a.unit[j]
            return f"the quantities of {a.names[j]} range from {low:.3g} to {high:.3g}"
    work = (a.unit_time * needs.max(axis=1))[made]
    if len(work) and max(work) > _WIDEST_SPAN * (
        least := min(*work, *_positive(a.capacity), np.inf)
    ):
        return f"machine times range from {least * a.hour:.3g} to {max(work) * a.hour:.3g}"
    return None


def unresolved_cost(a: Arrays, cost: float) -> str | None:
    """Why a plan's rescaled cost is lost among the plant's other costs, if it is."""
    dearest = max(a.setup_cost.max(), (a.holding_cost * _sizes(a)).max() * a.discount.sum())
    if cost >= max(_LEAST_COST, dearest / _WIDEST_COST_SPAN):
        return None
    return (
        f"the plan costs {cost * a.money:.3g}, while one setup or one lot in stock can cost "
        f"{dearest * a.money:.3g}"
    )


def coarsened(a: Arrays) -> Arrays:
    """The plant with its smallest needs raised until the solvers can see them."""
    needs, least = np.diff(a.due), _sizes(a)[:, None] / _WIDEST_SPAN
    demand = a.demand + np.where((needs > 0) & (needs < least), least - needs, 0)
    due = net_requirements(demand, a.factor, a.lead_time, a.initial_stock)
    most = np.where(np.isinf(a.most), np.inf, due[:, -1:] - due[:, :-1])
    return replace(a, demand=demand, due=due, most=most)


def _positive(values: Floats) -> Floats:
    return values[values > 0]


def _sizes(a: Arrays) -> Floats:
    """The largest amount of each item that its arithmetic involves."""
    sizes = np.maximum(np.diff(a.due).max(axis=1), a.initial_stock)
    if np.isinf(a.most).any():
        sizes = np.maximum(sizes, a.rate.max(axis=(1, 2)))
    return sizes
