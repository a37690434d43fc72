"""The plant: its machines, its items and its settings, and the checks on them."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import KW_ONLY, MISSING, asdict, dataclass, fields
from graphlib import CycleError, TopologicalSorter
from typing import Any

import numpy as np
import pandas as pd

from lotlearn import _checks as checks
from lotlearn._display import as_html, as_text, counted
from lotlearn.curves import LearningCurve
from lotlearn.plsp.items import (
    MAX_ITEMS,
    MAX_MACHINES,
    MAX_VALUE,
    Item,
    Machine,
    by_name,
    checked_item,
    checked_machine,
    common_periods,
    nonnegative,
    switch,
)

FORMAT_VERSION = 1
MAX_CHOICES = 100_000  # pairs of an item and a machine that can make it, times periods


@dataclass(frozen=True)
class Problem:
    """A plant to schedule, with at most one changeover on each machine in each period.

    Args:
        machines: each `Machine` by its name.
        items: each `Item` by its name.
        setup_learning_rate: what each doubling of the period number multiplies setup costs by
            (Eq. 20); 1 means no learning.
        setup_floor: the cost below which learning takes no setup (S min).
        discount_rate: interest a period (i of Eqs. 21 to 23).
        capacity_weights: whether Eqs. 10 to 14 bind the items that have `stages`.
        lot_caps: whether Eqs. 15 to 19 bind the items that have `stages`.
        lot_cap_slack: what those caps are multiplied by.

    >>> Problem.from_dict({
    ...     "machines": {"press": {"capacity": 50}},
    ...     "items": {"lid": {"demand": [20, 0, 40], "setup_cost": 30, "holding_cost": 1,
    ...                       "machines": ["press"]}},
    ... }).periods
    3
    """

    machines: Mapping[str, Machine]
    items: Mapping[str, Item]
    _: KW_ONLY
    setup_learning_rate: float = 1.0
    setup_floor: float = 0.0
    discount_rate: float = 0.0
    capacity_weights: bool = True
    lot_caps: bool = True
    lot_cap_slack: float = 1.0

    def __post_init__(self) -> None:
        machines = by_name("machines", self.machines, MAX_MACHINES)
        items = by_name("items", self.items, MAX_ITEMS)
        for name, machine in machines.items():
            checks.instance(f"machine {name!r}", machine, Machine, "Machine(capacity=80)")
        for name, item in items.items():
            checks.instance(f"item {name!r}", item, Item, "Item(machines=['M1'], ...)")
        periods = common_periods(items)
        items = {name: checked_item(name, items, machines, periods) for name in items}
        choices = periods * sum(len(item.machines) for item in items.values())
        if choices > MAX_CHOICES:
            raise ValueError(
                f"the plant has {choices:,} choices of item, machine and period, and the limit is "
                f"{MAX_CHOICES:,}: use longer periods, or plan part of the plant at a time"
            )
        checked = {
            "items": items,
            "machines": {n: checked_machine(n, m, items, periods) for n, m in machines.items()},
            "setup_learning_rate": checks.fraction(
                "setup_learning_rate", self.setup_learning_rate, allow_zero=False
            ),
            "setup_floor": nonnegative("setup_floor", self.setup_floor),
            "discount_rate": checks.fraction("discount_rate", self.discount_rate),
            "capacity_weights": switch("capacity_weights", self.capacity_weights),
            "lot_caps": switch("lot_caps", self.lot_caps),
            "lot_cap_slack": checks.number("lot_cap_slack", self.lot_cap_slack, above=0),
        }
        for name, value in checked.items():
            object.__setattr__(self, name, value)
        for name, total in self.gross_demand().sum().items():
            checks.number(f"item {name!r}: demand with its parents'", total, at_most=MAX_VALUE)

    @classmethod
    def from_dict(cls, mapping: Mapping[str, Any]) -> "Problem":
        """The plant that the content of a plant file describes."""
        if isinstance(mapping, Mapping) and "version" in mapping:
            version = checks.whole_number("version", mapping["version"], at_least=1)
            if version > FORMAT_VERSION:
                raise ValueError(
                    f"version={version}: this lotlearn reads plants up to version "
                    f"{FORMAT_VERSION}; upgrade it"
                )
        given = _keys("the plant", mapping, cls, also=["version"])
        given.pop("version", None)
        machines = by_name("machines", given.pop("machines"), MAX_MACHINES)
        items = by_name("items", given.pop("items"), MAX_ITEMS)
        return cls(
            {n: Machine(**_keys(f"machine {n!r}", m, Machine)) for n, m in machines.items()},
            {n: Item(**_keys(f"item {n!r}", item, Item)) for n, item in items.items()},
            **given,
        )

    def to_dict(self) -> dict[str, Any]:
        """The content of a plant file, ready for JSON or YAML; `from_dict` reads it back."""
        return {"version": FORMAT_VERSION, **_plain(asdict(self))}

    @property
    def periods(self) -> int:
        return len(next(iter(self.items.values())).demand or ())

    def capacity(self, machine: str, period: int) -> float:
        """The time that a machine has in a period, counted from 1."""
        capacity = self.machines[machine].capacity
        return capacity[period - 1] if isinstance(capacity, Sequence) else capacity

    def setup_curve(self, item: str) -> LearningCurve:
        """An item's setup cost by period, before discounting (Eq. 20)."""
        cost = self.items[item].setup_cost
        return LearningCurve(cost, self.setup_learning_rate, min(cost, self.setup_floor))

    def parents_first(self) -> list[str]:
        """The names of the items, each before all of its components."""
        parents: dict[str, list[str]] = {name: [] for name in self.items}
        for name, item in self.items.items():
            for component in item.components:
                parents[component].append(name)
        try:
            return list(TopologicalSorter(parents).static_order())
        except CycleError as error:
            cycle = " needs ".join(map(repr, error.args[1]))
            raise ValueError(
                f"the bill of materials has a cycle: {cycle}; remove one of these components"
            ) from None

    def gross_demand(self) -> pd.DataFrame:
        """Each item's own demand plus what its parents' demand implies, a row a period."""
        gross = {n: np.array(i.demand or [0.0] * self.periods) for n, i in self.items.items()}
        with np.errstate(over="ignore"):
            for name in self.parents_first():
                for component, factor in self.items[name].components.items():
                    gross[component] += factor * gross[name]
        return pd.DataFrame(gross, index=pd.RangeIndex(1, self.periods + 1, name="period"))

    def summary(self) -> str:
        sizes = {"item": len(self.items), "machine": len(self.machines), "period": self.periods}
        return ", ".join(counted(size, noun) for noun, size in sizes.items())

    def table(self) -> pd.DataFrame:
        """A row for each item."""
        return pd.DataFrame(
            {
                "item": name,
                "total_demand": float(sum(item.demand or ())),
                "setup_cost": item.setup_cost,
                "holding_cost": item.holding_cost,
                "machines": ", ".join(item.machines),
                "components": ", ".join(
                    part if factor == 1 else f"{factor:g} × {part}"
                    for part, factor in item.components.items()
                ),
            }
            for name, item in self.items.items()
        )

    __repr__ = as_text
    _repr_html_ = as_html


def _plain(value: Any) -> Any:
    if isinstance(value, Mapping):
        return {key: _plain(inner) for key, inner in value.items() if inner is not None}
    return [_plain(inner) for inner in value] if isinstance(value, tuple) else value


def _keys(owner: str, mapping: Any, kind: type, also: Iterable[str] = ()) -> dict[str, Any]:
    """The entries of `mapping`, which must be those of the dataclass `kind`."""
    needed = [f.name for f in fields(kind) if f.default is f.default_factory is MISSING]
    if not isinstance(mapping, Mapping):
        raise ValueError(
            f"{owner} is {checks.shown(mapping)}: must be a mapping with {', '.join(needed)}"
        )
    known = [*(f.name for f in fields(kind)), *also]
    for key in mapping:
        if key not in known:
            raise ValueError(
                f"{owner} has the unknown key {checks.shown(key)}; {checks.suggestion(key, known)}"
            )
    for key in needed:
        if key not in mapping:
            raise ValueError(f"{owner} lacks {key!r}: add it")
    return dict(mapping)


def check_problem(problem: Problem) -> None:
    checks.instance("problem", problem, Problem, "plsp.Problem.from_dict({...})")
