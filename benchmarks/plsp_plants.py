"""Families of plants, each generated from a seed, so that no method is tuned to single files."""

from dataclasses import replace

import numpy as np

from lotlearn.plsp import Item, Machine, Problem


def synthetic(items: int, machines: int, periods: int, seed: int) -> Problem:
    """Like small, medium and large: dear setups, two machines an item, 80% load at the peak."""
    rng = np.random.default_rng(seed)
    products, time = max(1, items // 4), np.arange(periods)
    components: list[set[int]] = [set() for _ in range(items)]
    for part in range(products, items):
        for _ in range(1 + (rng.random() < 0.3)):
            components[rng.integers(max(products, part // 2))].add(part)
    holding = [1] * items
    for j in reversed(range(items)):
        holding[j] += sum(holding[part] for part in components[j])
    made = {}
    for j in range(items):
        peak, width = rng.uniform(0.45, 0.8) * periods, rng.uniform(0.16, 0.22) * periods
        bell = 40 * np.exp(-(((time - peak) / width) ** 2) / 2) * rng.uniform(0.75, 1.25, periods)
        usable = sorted({j % machines, int(rng.integers(machines))})
        usable = sorted({*usable, (j + 1) % machines}) if len(usable) == 1 else usable
        made[f"P{j + 1}"] = Item(
            demand=(bell.round() * (time >= 5) * (j < products)).tolist(),
            setup_cost=int(rng.integers(50, 300)),
            holding_cost=holding[j],
            machines=[f"M{m + 1}" for m in usable],
            components={f"P{part + 1}": 1 for part in sorted(components[j])},
        )
    return _loaded(made, machines, peak_load=0.8)


def tight(seed: int) -> Problem:
    """Like the paper's example: three machines, cheap setups, and a peak past capacity."""
    rng = np.random.default_rng(seed)
    shapes = [5, 10, 15, 25, 35, 40, 30, 20, 0, 0], [0, 0, 0, 10, 20, 30, 35, 50, 30, 20]
    needs = ["P3", "P4"], ["P4", "P5", "P6"]
    made = {}
    for j in range(6):
        barred = int(rng.integers(3 if j == 2 else 5))
        made[f"P{j + 1}"] = Item(
            demand=(shapes[j] * rng.uniform(0.7, 1.3, 10)).round().tolist() if j < 2 else None,
            setup_cost=int(rng.integers(6, 15)),
            holding_cost=int(rng.integers(3, 6) if j < 2 else rng.integers(1, 4)),
            machines=[f"M{m + 1}" for m in range(3) if m != barred or j < 2],
            components=dict.fromkeys(needs[j], 1) if j < 2 else {},
        )
    return _loaded(made, 3, peak_load=1.08)


def large_buckets(seed: int) -> Problem:
    """Classic lot sizing, in which any number of items may be made in each of 6 to 8 periods.

    Each item has a machine of its own. Each period is followed by one in which a free dummy item
    resets the machines. A component, "hours", carries the capacity that the items share. With an
    odd seed, half of the items are components of the others.
    """
    rng, count, periods = np.random.default_rng(seed), 6, 6 + seed % 3
    products = count // 2 if seed % 2 else count
    demand = rng.integers(10, 90, (count, 1)) * rng.uniform(0.2, 1.8, (count, periods))
    demand = demand.round() * (rng.random(demand.shape) < 0.8)
    demand[products:] = 0
    demand[::2, 0] = 0
    load = demand.sum(axis=0) * count / products
    hours = float(np.ceil(1.25 * max(load.cumsum() / np.arange(1, periods + 1))))
    machines = {"shared": Machine(capacity=[hours, 0] * periods)}
    made = {"hours": Item(machines=["shared"], setup_cost=0, holding_cost=1e4)}
    for j in range(count):
        part = {f"P{j + products + 1}": 1} if j + products < count else {}
        machines[f"M{j + 1}"] = Machine(capacity=[hours, 1] * periods)
        made[f"P{j + 1}"] = Item(
            demand=np.kron(demand[j], [1, 0]).tolist(),
            setup_cost=int(rng.integers(100, 500)),
            holding_cost=0.5 + 0.5 * len(part),
            machines=[f"M{j + 1}"],
            components={"hours": 1, **part},
        )
        made[f"reset {j + 1}"] = Item(
            demand=[0, 1] * periods, setup_cost=0, holding_cost=1e4, machines=[f"M{j + 1}"]
        )
    return Problem(machines, made)


def long_lead_times(seed: int) -> Problem:
    """Components wait 1 to 3 periods, and opening stock serves the first periods."""
    rng = np.random.default_rng(seed)
    problem = _loaded(_tree(rng, [None, None, 0, 0, 1, 2, 4], 3, 14, idle=0), 3, peak_load=0.8)
    gross, made = problem.gross_demand(), {}
    for name, item in problem.items.items():
        lead_time = 0 if any(item.demand or ()) else int(rng.integers(1, 4))
        stock = round(gross[name].max() * (lead_time + rng.uniform(1, 2)))
        made[name] = replace(item, lead_time=lead_time, initial_stock=stock)
    return replace(problem, items=made)


def setup_times(seed: int) -> Problem:
    """A changeover takes 20 to 60% of a period. The horizon is 10 to 14 periods."""
    rng = np.random.default_rng(seed)
    problem = _loaded(
        _tree(rng, [None, None, None, None, 0, 1], 2, 10 + 2 * (seed % 3), idle=4), 2, peak_load=0.7
    )
    made = {
        name: replace(item, setup_time=round(problem.capacity("M1", 1) * rng.uniform(0.2, 0.6)))
        for name, item in problem.items.items()
    }
    return replace(problem, items=made)


def deep(seed: int) -> Problem:
    """One product on six levels, over 9 to 13 periods."""
    rng = np.random.default_rng(seed)
    return _loaded(
        _tree(rng, [None, 0, 1, 2, 3, 4, 2], 3, 9 + 2 * (seed % 3), idle=4), 3, peak_load=0.45
    )


def _tree(
    rng: np.random.Generator, parents: list[int | None], machines: int, periods: int, idle: int
) -> dict[str, Item]:
    """An item for each entry of `parents`. Demand starts after `idle` periods."""
    made: dict[str, Item] = {}
    for j in reversed(range(len(parents))):
        parts = [f"P{part + 1}" for part, parent in enumerate(parents) if parent == j]
        demand = rng.integers(10, 50, periods) * (rng.random(periods) < 0.8)
        demand[:idle] = 0
        usable = {j % machines, int(rng.integers(machines)) if rng.random() < 0.4 else j % machines}
        made[f"P{j + 1}"] = Item(
            demand=demand.tolist() if parents[j] is None else None,
            setup_cost=int(rng.integers(50, 300)),
            holding_cost=1 + sum(made[part].holding_cost for part in parts),
            machines=[f"M{m + 1}" for m in sorted(usable)],
            components=dict.fromkeys(parts, 1),
        )
    return dict(reversed(made.items()))


def _loaded(items: dict[str, Item], machines: int, peak_load: float) -> Problem:
    names = [f"M{m + 1}" for m in range(machines)]
    problem = Problem(dict.fromkeys(names, Machine(capacity=1)), items)
    capacity = round(problem.gross_demand().sum(axis=1).max() / machines / peak_load)
    return replace(problem, machines=dict.fromkeys(names, Machine(capacity=capacity)))
