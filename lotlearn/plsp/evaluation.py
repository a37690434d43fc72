"""`evaluate` prices and checks a plan, and shares no code with the solvers."""

import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from itertools import groupby, islice
from typing import Any

import pandas as pd

from lotlearn import _checks as checks
from lotlearn.plsp.items import known_name, switch
from lotlearn.plsp.life_cycle import stage_table
from lotlearn.plsp.order_of_work import deadlock_cautions
from lotlearn.plsp.plan import (
    COLUMNS,
    Lot,
    Plan,
    made_by,
    rounding_error,
    rounding_errors,
    stock_after,
    used_by_parents,
)
from lotlearn.plsp.problem import MAX_CHOICES, Problem, check_problem

MAX_LOTS = 2 * MAX_CHOICES


def evaluate(problem: Problem, lots: Plan | pd.DataFrame | Iterable[Any]) -> Plan:
    """Price any plan (Eq. 23), and list in `.violations` every constraint that it breaks.

    Args:
        problem: the plant.
        lots: a plan, a table like `Plan.table()`, or rows of (machine, period, item, quantity,
            setup) as tuples or mappings. Without `setup`, a machine is set up whenever it turns
            to another item. It finishes the item that it is set up for before it changes over.

    >>> from lotlearn.plsp import Item, Machine
    >>> lid = Item(machines=["press"], setup_cost=30, holding_cost=1, demand=[20, 0, 40])
    >>> problem = Problem({"press": Machine(capacity=50)}, {"lid": lid})
    >>> plan = evaluate(problem, [("press", 1, "lid", 60)])
    >>> plan.cost, plan.violations
    (110.0, ('press is overloaded in period 1: it needs 60 units of time and has 50',))
    """
    check_problem(problem)
    ordered, violations = _sequenced(problem, _rows(problem, lots))
    made = made_by(problem, ordered)
    stock, rounding = stock_after(problem, made), rounding_errors(problem, made)
    violations += [
        *_overloads(problem, ordered, rounding),
        *_shortages(problem, made, stock, rounding),
        *_life_cycle_excesses(problem, ordered, rounding),
    ]
    worth = (1 + problem.discount_rate) ** -stock.index.to_numpy(dtype=float)
    holding = stock.clip(lower=0).to_numpy() * [i.holding_cost for i in problem.items.values()]
    prices = {name: problem.setup_curve(name)(stock.index) * worth for name in problem.items}
    setups = (prices[lot.item][lot.period - 1] for lot in ordered if lot.setup)
    parts = {
        "setup_cost": math.fsum(setups),
        "holding_cost": math.fsum((holding * worth[:, None]).flat),
    }
    cautions = () if violations else deadlock_cautions(problem, ordered, stock, rounding)
    return Plan(problem, ordered, parts, tuple(violations), cautions=cautions)


def _rows(problem: Problem, lots: Any) -> list[tuple[Lot, bool]]:
    """Each lot as given, and whether its setup is left to be worked out."""
    if isinstance(lots, Plan):
        lots = lots.lots
    elif isinstance(lots, pd.DataFrame):
        lots = lots.head(MAX_LOTS + 1).to_dict("records")
    if isinstance(lots, str | Mapping) or not isinstance(lots, Iterable):
        raise ValueError(
            f"lots={checks.shown(lots)}: must be a table or a list of rows, "
            "such as [('M1', 1, 'P1', 20)] for machine, period, item and quantity"
        )
    given = list(islice(lots, MAX_LOTS + 1))
    if len(given) > MAX_LOTS:
        raise ValueError(f"lots has more than {MAX_LOTS:,} rows, which is the limit")
    return [_row(problem, f"lots[{index}]", row) for index, row in enumerate(given)]


def _row(problem: Problem, at: str, row: Any) -> tuple[Lot, bool]:
    if isinstance(row, Lot):
        row = vars(row)
    elif isinstance(row, tuple | list) and len(row) in (4, 5):
        row = dict(zip(COLUMNS, row, strict=False))
    if not isinstance(row, Mapping) or not set(COLUMNS[:4]) <= set(row):
        raise ValueError(
            f"{at}={checks.shown(row)}: must have a machine, period, item and quantity, "
            "and may have a setup"
        )
    for key in row:
        checks.choice(f"{at}: column", key, COLUMNS)
    setup = row.get("setup")
    lot = Lot(
        known_name(at, "machine", row["machine"], problem.machines),
        checks.whole_number(f"{at}: period", row["period"], at_least=1, at_most=problem.periods),
        known_name(at, "item", row["item"], problem.items),
        checks.number(f"{at}: quantity", row["quantity"], at_least=0, at_most=1e100),
        bool(setup) if setup in (None, 0, 1) else switch(f"{at}: setup", setup),
    )
    return lot, setup is None


def _sequenced(problem: Problem, rows: list[tuple[Lot, bool]]) -> tuple[tuple[Lot, ...], list[str]]:
    """The lots in the order of work, and what is wrong with their setups (Eqs. 4 to 6)."""
    rank = {name: place for place, name in enumerate(problem.machines)}
    state = {name: machine.initial_item for name, machine in problem.machines.items()}
    rows = sorted(rows, key=lambda row: (rank[row[0].machine], row[0].period))
    ordered: list[Lot] = []
    faults = []
    for (machine, period), group in groupby(rows, lambda row: (row[0].machine, row[0].period)):
        work = list(group)
        announced = {lot.item for lot, _ in work if lot.setup}
        # What needs no setup comes first, and a lot follows the setup that is announced for it.
        work.sort(
            key=lambda row: (
                row[0].setup or row[0].item != state[machine],
                not row[0].setup and row[0].item in announced,
            )
        )
        changeovers = []
        for lot, inferred in work:
            if inferred and lot.item != state[machine]:
                lot = replace(lot, setup=True)
            if machine not in problem.items[lot.item].machines and (lot.setup or lot.quantity):
                faults.append(
                    f"{machine} cannot make {lot.item}, but is given it in period {period}"
                )
            if lot.setup:
                state[machine] = lot.item
                changeovers.append(lot.item)
            elif lot.quantity and lot.item not in (state[machine], *changeovers):
                faults.append(
                    f"{machine} makes {lot.item} in period {period} without being set up for it"
                )
            ordered.append(lot)
        if len(changeovers) > 1:
            faults.append(
                f"{machine} is set up {len(changeovers)} times in period {period} "
                f"(for {', '.join(changeovers)}), and only one setup a period is allowed"
            )
    return tuple(ordered), faults


def _figure(value: float, beside: float | None = None) -> str:
    """Nine digits, or more where that is needed to tell it from the figure beside it."""
    alike = beside is not None and f"{value:.9g}" == f"{beside:.9g}"
    return f"{value:,.{15 if alike else 9}g}"


def _overloads(problem: Problem, lots: tuple[Lot, ...], rounding: pd.DataFrame) -> Iterator[str]:
    """Eq. 7, with setup times."""
    least = rounding.min().to_dict()
    for (machine, period), group in groupby(lots, lambda lot: (lot.machine, lot.period)):
        work = [(problem.items[lot.item], lot) for lot in group]
        needed = sum(
            item.unit_time * lot.quantity + item.setup_time * lot.setup for item, lot in work
        )
        capacity = problem.capacity(machine, period)
        negligible = min(item.unit_time * least[lot.item] for item, lot in work)
        if needed > capacity + rounding_error(capacity, negligible):
            yield (
                f"{machine} is overloaded in period {period}: "
                f"it needs {_figure(needed, capacity)} units of time "
                f"and has {_figure(capacity, needed)}"
            )


def _shortages(
    problem: Problem, made: pd.DataFrame, stock: pd.DataFrame, rounding: pd.DataFrame
) -> Iterator[str]:
    """Eqs. 9 and 3. Eq. 3 also holds before period 1, where the paper leaves it out."""
    used = used_by_parents(problem, made)
    for name, item in problem.items.items():
        errors = rounding[name].to_numpy()
        for period, level in enumerate([item.initial_stock, *stock[name]]):
            waiting = used[name][period : period + item.lead_time].sum() if item.lead_time else 0
            when = f"at the end of period {period}" if period else "at the start"
            if level < 0:
                yield f"{name} is {_figure(-level)} short {when}"
            used_by = min(period + item.lead_time, problem.periods)
            if waiting > max(0, level) + 2 * errors[used_by - 1]:
                yield (
                    f"{name} is not ready in time: its lead time of {item.lead_time} needs "
                    f"{_figure(waiting, level)} in stock {when}, "
                    f"and there are {_figure(max(0, level), waiting)}"
                )


def _life_cycle_excesses(
    problem: Problem, lots: tuple[Lot, ...], rounding: pd.DataFrame
) -> Iterator[str]:
    """Eqs. 11 to 14 and 16 to 19."""
    by_machine: dict[tuple[str, int], dict[str, float]] = {}
    for lot in lots:
        shares = by_machine.setdefault((lot.item, lot.period), {})
        shares[lot.machine] = shares.get(lot.machine, 0) + lot.quantity
    for stage in stage_table(problem).itertuples():
        errors = rounding[stage.item].to_numpy()
        unit_time = problem.items[stage.item].unit_time
        for period in range(stage.first, stage.last + 1):
            shares = by_machine.get((stage.item, period), {})
            total, error = sum(shares.values()), errors[period - 1]
            if total > stage.lot_cap + rounding_error(total, error):
                yield (
                    f"{stage.item} passes its lot cap in period {period}: "
                    f"{_figure(total, stage.lot_cap)} are made, "
                    f"and stage {stage.stage} allows {_figure(stage.lot_cap, total)}"
                )
            for machine, quantity in shares.items() if stage.capacity_weight < 1 else ():
                allowed = stage.capacity_weight * problem.capacity(machine, period)
                taken = quantity * unit_time
                if (quantity - rounding_error(quantity, error)) * unit_time > allowed:
                    yield (
                        f"{stage.item} passes its share of {machine} in period {period}: it takes "
                        f"{_figure(taken, allowed)} units of time, and stage {stage.stage} "
                        f"allows {_figure(allowed, taken)}"
                    )
