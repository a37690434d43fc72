"""Slow, literal solvers and tiny random plants, which share no code with the package's solvers."""

import itertools
import math
from dataclasses import replace

import numpy as np
from scipy.optimize import linprog

from lotlearn import plsp

FEATURES = (
    "components",
    "capacity_by_period",
    "lead_time",
    "initial_stock",
    "initial_item",
    "setup_time",
    "capacity_weights",
    "lot_caps",
    "learning",
    "discounting",
)


def tiny_plant(seed, features=FEATURES, items=3, machines=2, periods=3):
    """A random plant in the file format, with only the features named."""
    rng = np.random.default_rng(seed)
    names, on = [f"P{j}" for j in range(items)], set(features)
    plant = {"machines": {}, "items": {}}
    for j, name in enumerate(names):
        demand = rng.integers(0, 12, periods) * (rng.random(periods) < 0.8)
        demand[0] *= j == 0 and not on & {"components", "lead_time"}
        usable = [f"M{m}" for m in range(machines) if m == j % machines or rng.random() < 0.3]
        item = plant["items"][name] = {
            "demand": demand.tolist(),
            "setup_cost": int(rng.integers(0, 30)),
            "holding_cost": int(rng.integers(0, 5)),
            "unit_time": float(rng.choice([0.5, 1, 1.5])),
            "machines": usable,
        }
        if on & {"components", "lead_time"}:
            parts = [part for part in names[j + 1 :] if rng.random() < 0.6]
            item["components"] = {part: float(rng.choice([0.5, 1, 2])) for part in parts}
        if "lead_time" in on:
            item["lead_time"] = int(rng.choice([0, 1, 1, 2]))
        if "initial_stock" in on:
            item["initial_stock"] = int(rng.integers(0, 25))
        if "setup_time" in on:
            item["setup_time"] = int(rng.integers(0, 14))
        if on & {"capacity_weights", "lot_caps"}:
            first, cut = int(rng.integers(1, 3)), periods - 1
            item["stages"] = [[min(first, cut), cut], [periods, periods]]
    for m in range(machines):
        by_period = "capacity_by_period" in on
        capacity = rng.integers(8, 50, periods).tolist() if by_period else int(rng.integers(16, 45))
        machine = plant["machines"][f"M{m}"] = {"capacity": capacity}
        usable = [name for name in names if f"M{m}" in plant["items"][name]["machines"]]
        if "initial_item" in on and usable:
            machine["initial_item"] = str(rng.choice(usable))
    plant |= {"capacity_weights": "capacity_weights" in on, "lot_caps": "lot_caps" in on}
    plant["lot_cap_slack"] = 1.5
    if "learning" in on:
        plant |= {"setup_learning_rate": 0.7, "setup_floor": 9}
    if "discounting" in on:
        plant["discount_rate"] = 0.2
    return plsp.Problem.from_dict(plant)


def in_other_units(problem, units):
    """The same plant and costs, with each item counted in a unit of its own."""
    units = dict(zip(problem.items, units, strict=True))
    items = {
        name: replace(
            item,
            demand=[d * units[name] for d in item.demand],
            initial_stock=item.initial_stock * units[name],
            holding_cost=item.holding_cost / units[name],
            unit_time=item.unit_time / units[name],
            components={j: a * units[j] / units[name] for j, a in item.components.items()},
        )
        for name, item in problem.items.items()
    }
    return replace(problem, items=items)


def _gross(problem, name):
    return np.array(problem.items[name].demand) + sum(
        parent.components[name] * _gross(problem, other)
        for other, parent in problem.items.items()
        if name in parent.components
    )


def _linear_programme(problem):
    """Eqs. 2, 3, 7, 11 to 19 and 22, with a variable for each quantity and each stock."""
    T = problem.periods
    keys = [
        (j, m, t) for j, i in problem.items.items() for m in i.machines for t in range(1, T + 1)
    ]
    keys += [(j, t) for j in problem.items for t in range(T + 1)]
    unit = dict(zip(keys, np.eye(len(keys)), strict=True))
    nothing, cost = np.zeros(len(keys)), np.zeros(len(keys))

    def q(j, t):
        return sum(unit[j, m, t] for m in problem.items[j].machines)

    def used(j, t):
        return sum((i.components.get(j, 0) * q(p, t) for p, i in problem.items.items()), nothing)

    equal, at_most = [], []
    for j, item in problem.items.items():
        equal.append((unit[j, 0], item.initial_stock))
        for t in range(1, T + 1):
            equal.append((unit[j, t - 1] + q(j, t) - used(j, t) - unit[j, t], item.demand[t - 1]))
            cost += item.holding_cost * unit[j, t] / (1 + problem.discount_rate) ** t
        for t in range(T):
            ahead = range(t + 1, min(t + item.lead_time, T) + 1)
            at_most.append((sum((used(j, u) for u in ahead), nothing) - unit[j, t], 0))
        gross = _gross(problem, j)
        parents = sum(j in other.components for other in problem.items.values())
        life = [t for first, last in item.stages for t in range(first, last + 1)]
        for first, last in item.stages:
            total, length = gross[first - 1 : last].sum(), last - first + 1
            weight = total and total / gross[np.array(life) - 1].sum() * len(life) / length
            for t in range(first, last + 1):
                if problem.lot_caps:
                    at_most.append(
                        (q(j, t), max(1, parents) * total / length * problem.lot_cap_slack)
                    )
                for m in item.machines if problem.capacity_weights else ():
                    at_most.append(
                        (item.unit_time * unit[j, m, t], weight * problem.capacity(m, t))
                    )
    time = {
        (m, t): sum((i.unit_time * unit.get((j, m, t), nothing) for j, i in problem.items.items()))
        for m in problem.machines
        for t in range(1, T + 1)
    }
    return keys, cost, equal, at_most, time


def brute_force(problem):
    """The least cost over every sequence of setup states, or infinity."""
    T, (keys, cost, equal, at_most, time) = problem.periods, _linear_programme(problem)
    exponent = -math.log2(problem.setup_learning_rate)

    def sequences(m):
        first = problem.machines[m].initial_item
        usable = [j for j, item in problem.items.items() if m in item.machines]
        for rest in itertools.product([None, *usable], repeat=T):
            y = (first, *rest)
            # Giving up a setup allows nothing that keeping it would not.
            if all(b is not None or a is None for a, b in itertools.pairwise(y)):
                yield y

    def setup_cost(j, t):
        first = problem.items[j].setup_cost
        learnt = max(first * t**-exponent, min(first, problem.setup_floor))
        return learnt / (1 + problem.discount_rate) ** t

    def holding_cost(bounds, setups):
        taken = {at: problem.items[j].setup_time for at, j in setups.items()}
        rows = at_most + [
            (row, problem.capacity(*at) - taken.get(at, 0)) for at, row in time.items()
        ]
        result = linprog(cost, *zip(*rows, strict=True), *zip(*equal, strict=True), bounds=bounds)
        return result.fun if result.status == 0 else math.inf

    candidates = []
    needed = {j for j, item in problem.items.items() if sum(item.demand) > item.initial_stock}
    for chosen in itertools.product(*map(sequences, problem.machines)):
        y = dict(zip(problem.machines, chosen, strict=True))
        setups = {(m, t): y[m][t] for m, t in time if y[m][t] != y[m][t - 1]}
        if needed <= set().union(*chosen):
            candidates.append((sum(setup_cost(j, t) for (_, t), j in setups.items()), y, setups))
    best, least_holding = math.inf, holding_cost((0, None), {})
    for fixed, y, setups in sorted(candidates, key=lambda candidate: candidate[0]):
        if fixed + least_holding >= best:
            break
        shut = [len(key) == 3 and key[0] not in y[key[1]][key[2] - 1 : key[2] + 1] for key in keys]
        best = min(best, fixed + holding_cost([(0, 0 if s else None) for s in shut], setups))
    return best
