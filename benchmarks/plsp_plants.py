"""Fresh plants of the two kinds in examples/plants, so that no method is tuned to those files."""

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


def _loaded(items: dict[str, Item], machines: int, peak_load: float) -> Problem:
    names = [f"M{m + 1}" for m in range(machines)]
    problem = Problem(dict.fromkeys(names, Machine(capacity=1)), items)
    capacity = round(problem.gross_demand().sum(axis=1).max() / machines / peak_load)
    return replace(problem, machines=dict.fromkeys(names, Machine(capacity=capacity)))
