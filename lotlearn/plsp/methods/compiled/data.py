"""The records that the kernels read and write, and how a plant is laid out in them."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from lotlearn.plsp.methods.arrays import Arrays, Floats, Ints

TINY = 1e-9


class Plant(NamedTuple):
    """What the kernels read. Lists are rows of a matrix, each with its length beside it."""

    later_demand: Floats  # [t, j]: external demand from period t on
    net: Floats  # [j]: the total to make
    unit_cost: Floats  # [t, j]: holding cost, to the horizon, of a unit made in period t
    setup_cost: Floats  # [t, j]
    shortage_cost: Floats  # [j]
    unit_time: Floats
    setup_time: Floats
    lead_time: Ints
    longest_lead: int
    factor: Floats  # [j, i]
    parents: Ints
    parent_count: Ints
    can_make: NDArray[np.bool_]  # [j, m]
    items_of: Ints
    item_count: Ints
    machines_of: Ints
    machine_count: Ints
    capacity: Floats  # [t, m]
    share: Floats  # [t, j]
    lot_cap: Floats  # [t, j]


class Schedule(NamedTuple):
    """Setup states, and the quantities that the backward pass gives them."""

    states: Ints  # [m, t]
    slots: Ints  # [t]: the period's chances to produce, packed and sorted parents first
    slot_count: Ints
    made: Floats  # [t, j]: made from period t on
    quantity: Floats  # [t, slot], kept only until the next trial
    cost: Floats  # [t]


class Basis(NamedTuple):
    """A basic solution. Each row of the tableau has a basic variable, each column another."""

    row_variable: Ints
    row_value: Floats
    column_variable: Ints
    column_value: Floats
    reduced_cost: Floats
    place: Ints  # of each variable: its column, or -1 - its row
    lower: Floats
    upper: Floats
    cost: Floats  # one number


class Tableau(NamedTuple):
    """`matrix`, less the outer products of the first `pending[0]` rows of `left` and `right`.

    Most moves are rejected, so their pivots are kept apart and never reach the matrix.
    """

    matrix: Floats
    left: Floats
    right: Floats
    pending: Ints
    first_variable: Ints  # [j, m]: the quantity in period 0; later periods follow
    largest: Floats  # the upper bound of each quantity when its machine is set up
    first_shortage: int
    first_spare_time: int  # [m, t] follow
    stock_variable: Ints  # [t, j]: the stock at the end of the period
    cap_variable: Ints  # [t, j]: what is left of the lot cap, or -1


class Prefixes(NamedTuple):
    """The cheapest ways to serve the first t periods alone and end in each joint state s."""

    joint_states: Ints  # [s, m]
    cost: Floats  # [t, s]
    path: Ints  # [t, s]: the joint state at the start of each period
    cost_via: Floats  # [t, s, the state before]: a lower bound


def plant_of(a: Arrays) -> Plant:
    return Plant(
        a.demand[:, ::-1].cumsum(axis=1)[:, ::-1].T.copy(),
        a.due[:, -1].copy(),
        a.unit_cost.T.copy(),
        a.setup_cost.T.copy(),
        np.zeros(len(a.names)),
        a.unit_time,
        a.setup_time,
        a.lead_time,
        int(a.lead_time.max()),
        a.factor,
        *_lists(a.factor > 0),
        a.can_make,
        *_lists(a.can_make.T),
        *_lists(a.can_make),
        a.capacity.T.copy(),
        a.share.T.copy(),
        a.lot_cap.T.copy(),
    )


def _lists(chosen: NDArray[np.bool_]) -> tuple[Ints, Ints]:
    """For each row, the columns that are chosen and how many they are."""
    return np.argsort(~chosen, axis=1, kind="stable").copy(), chosen.sum(axis=1)


def idle_schedule(a: Arrays) -> Schedule:
    items, machines, periods = a.shape
    return Schedule(
        states=a.idle_states(),
        slots=np.zeros((periods, 2 * machines), np.int64),
        slot_count=np.zeros(periods, np.int64),
        made=np.zeros((periods + 1, items)),
        quantity=np.zeros((periods, 2 * machines)),
        cost=np.zeros(periods),
    )
