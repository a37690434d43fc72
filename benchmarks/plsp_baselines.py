"""HiGHS alone, with its default settings, on the usual tight formulation of the scheduling model.

It shares no code with the package's solvers, and covers what the benchmark's plants use: no stages,
initial items, setup learning or discounting.
"""

import itertools
from dataclasses import dataclass
from typing import Any

import highspy

from lotlearn.plsp import Problem

_LONGEST_COVER = 8


@dataclass(frozen=True)
class Result:
    cost: float  # infinite without a plan
    bound: float
    proven: bool

    def __str__(self) -> str:
        if self.proven:
            return f"{self.cost:,.0f} proven"
        plan = "no plan" if self.cost == highspy.kHighsInf else f"{self.cost:,.0f}"
        return f"{plan}, bound {max(0, self.bound):,.0f}"


def model(problem: Problem) -> Any:
    """Eqs. 1 to 9, with start-up links between production and setups, and echelon stock covers."""
    highs: Any = highspy.Highs()
    for option, value in {"output_flag": False, "threads": 1, "mip_rel_gap": 0.0}.items():
        highs.setOptionValue(option, value)
    items, periods = problem.items, range(1, problem.periods + 1)
    q, x, y, stock = {}, {}, {}, {}
    for j, item in items.items():
        stock[j, 0] = highs.addVariable(lb=item.initial_stock, ub=item.initial_stock)
        for t in periods:
            stock[j, t] = highs.addVariable(obj=item.holding_cost)
        for m in item.machines:
            y[j, m, 0] = highs.addVariable(ub=0)
            for t in periods:
                q[j, m, t], y[j, m, t] = highs.addVariable(), highs.addBinary()
                x[j, m, t] = highs.addVariable(ub=1, obj=item.setup_cost)
                before, after, setup = y[j, m, t - 1], y[j, m, t], x[j, m, t]
                ready = before + setup
                highs.addConstr(item.unit_time * q[j, m, t] <= problem.capacity(m, t) * ready)
                highs.addConstr(setup >= after - before)
                highs.addConstrs(setup <= after, setup + before <= 1)
    for m, t in itertools.product(problem.machines, periods):
        own = [j for j in items if m in items[j].machines]
        highs.addConstr(highs.qsum(y[j, m, t] for j in own) <= 1)
        time = highs.qsum(
            items[j].unit_time * q[j, m, t] + items[j].setup_time * x[j, m, t] for j in own
        )
        highs.addConstr(time <= problem.capacity(m, t))

    echelon: dict[tuple[str, int], Any] = {}
    gross = problem.gross_demand()
    for j in problem.parents_first():
        parents = {i: item.components[j] for i, item in items.items() if j in item.components}
        machines, needs = items[j].machines, gross[j].to_dict()
        for t, demand in zip(periods, items[j].demand or (), strict=True):
            used = highs.qsum(a * q[i, m, t] for i, a in parents.items() for m in items[i].machines)
            made = highs.qsum(q[j, m, t] for m in machines)
            highs.addConstr(stock[j, t - 1] + made - used - stock[j, t] == demand)
            if items[j].lead_time:
                soon = itertools.product(parents, periods[t - 1 : t - 1 + items[j].lead_time])
                waiting = (parents[i] * q[i, m, u] for i, u in soon for m in items[i].machines)
                highs.addConstr(stock[j, t - 1] >= highs.qsum(waiting))
            held = highs.qsum(a * echelon[i, t - 1] for i, a in parents.items())
            echelon[j, t - 1] = held + stock[j, t - 1]
            chances = highs.qsum(y[j, m, t - 1] for m in machines)
            served, needed = echelon[j, t - 1], 0.0
            for u in periods[t - 1 : t - 1 + _LONGEST_COVER]:
                chances = chances + highs.qsum(x[j, m, u] for m in machines)
                if needs[u]:
                    served, needed = served + needs[u] * chances, needed + needs[u]
                    highs.addConstr(served >= needed)
    return highs


def run(highs: Any, seconds: float) -> Result:
    """Solve until there is a proof, or no time."""
    highs.setOptionValue("time_limit", float(seconds))
    highs.run()
    info, proven = highs.getInfo(), highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return Result(info.objective_function_value, info.mip_dual_bound, proven)
