"""The plant: its machines, its items and its settings, and the checks on them."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import KW_ONLY, MISSING, asdict, dataclass, field, fields
from graphlib import CycleError, TopologicalSorter
from numbers import Integral, Number
from typing import Any

import numpy as np
import pandas as pd

from lotlearn import _checks as checks
from lotlearn._display import as_html, as_text

FORMAT_VERSION = 1
MAX_ITEMS = 500
MAX_MACHINES = 100
MAX_PERIODS = 1_000
MAX_CHOICES = 100_000  # pairs of an item and a machine that can make it, times periods
MAX_VALUE = 1e12


@dataclass(frozen=True, kw_only=True)
class Machine:
    """A machine. `Problem` checks it.

    Args:
        capacity: time available (C), the same in every period or a value for each.
        initial_item: the item that it is set up for before period 1 (y at 0).
    """

    capacity: float | Sequence[float]
    initial_item: str | None = None


@dataclass(frozen=True, kw_only=True)
class Item:
    """A product or component. `Problem` checks it.

    Args:
        machines: names of the machines that can make it.
        setup_cost: cost of a setup in period 1 (s).
        holding_cost: cost of a unit in stock at the end of a period (h).
        demand: external demand in each period (d); none if left out.
        components: units of each other item that go into one unit of this (a).
        unit_time: machine time for one unit (p).
        setup_time: machine time for a setup, all taken in the period of the setup.
        lead_time: periods that a unit must be in stock before a parent uses it (v).
        initial_stock: units in stock before period 1 (I at 0).
        stages: (first period, last period) of each life-cycle stage, counted from 1.
    """

    machines: Sequence[str]
    setup_cost: float
    holding_cost: float
    demand: Sequence[float] | None = None
    components: Mapping[str, float] = field(default_factory=dict)
    unit_time: float = 1.0
    setup_time: float = 0.0
    lead_time: int = 0
    initial_stock: float = 0.0
    stages: Sequence[Sequence[int]] = ()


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
        machines = _named("machines", self.machines, MAX_MACHINES)
        items = _named("items", self.items, MAX_ITEMS)
        for name, machine in machines.items():
            checks.instance(f"machine {name!r}", machine, Machine, "Machine(capacity=80)")
        for name, item in items.items():
            checks.instance(f"item {name!r}", item, Item, "Item(machines=['M1'], ...)")
        periods = _periods(items)
        items = {name: _checked_item(name, items, machines, periods) for name in items}
        choices = periods * sum(len(item.machines) for item in items.values())
        if choices > MAX_CHOICES:
            raise ValueError(
                f"the plant has {choices:,} choices of item, machine and period, and the limit is "
                f"{MAX_CHOICES:,}: use longer periods, or plan part of the plant at a time"
            )
        checked = {
            "items": items,
            "machines": {n: _checked_machine(n, m, items, periods) for n, m in machines.items()},
            "setup_learning_rate": checks.fraction(
                "setup_learning_rate", self.setup_learning_rate, allow_zero=False
            ),
            "setup_floor": _amount("setup_floor", self.setup_floor),
            "discount_rate": checks.fraction("discount_rate", self.discount_rate),
            "capacity_weights": _switch("capacity_weights", self.capacity_weights),
            "lot_caps": _switch("lot_caps", self.lot_caps),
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
        machines = _named("machines", given.pop("machines"), MAX_MACHINES)
        items = _named("items", given.pop("items"), MAX_ITEMS)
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
        return max(len(item.demand or ()) for item in self.items.values())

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
        return ", ".join(f"{n:,} {word}{'s' * (n != 1)}" for word, n in sizes.items())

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


def checked_name(where: str, value: Any) -> str:
    """A name as text. YAML and spreadsheets turn names such as 12 into numbers."""
    if isinstance(value, bool) or not isinstance(value, str | Integral) or not str(value).strip():
        raise ValueError(f"{where}: {checks.shown(value)} is not a name; write text, in quotes")
    return str(value)


def _named(where: str, mapping: Any, limit: int, may_be_empty: bool = False) -> dict[str, Any]:
    if not isinstance(mapping, Mapping):
        raise ValueError(f"{where}={checks.shown(mapping)}: must be a mapping with names as keys")
    if len(mapping) > limit:
        raise ValueError(f"{where} has {len(mapping):,} entries, and the limit is {limit:,}")
    if not mapping and not may_be_empty:
        raise ValueError(f"{where} is empty: give at least one")
    named: dict[str, Any] = {}
    for key, value in mapping.items():
        name = checked_name(where, key)
        if name in named:
            raise ValueError(f"{where}: {name!r} is there twice; rename one")
        named[name] = value
    return named


def known_name(where: str, kind: str, value: Any, known: Mapping[str, Any]) -> str:
    name = checked_name(where, value)
    if name not in known:
        raise ValueError(f"{where}: unknown {kind} {name!r}; {checks.suggestion(name, known)}")
    return name


def _amount(where: str, value: Any) -> float:
    return checks.number(where, value, at_least=0, at_most=MAX_VALUE)


def _amounts(where: str, values: Any) -> tuple[float, ...]:
    series = checks.numbers(where, values, at_least=0, max_length=MAX_PERIODS)
    _amount(where, max(series))
    return series


def _switch(where: str, value: Any) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise ValueError(f"{where}={checks.shown(value)}: must be true or false")
    return bool(value)


def _is_list(value: Any) -> bool:
    return isinstance(value, Sequence | np.ndarray) and not isinstance(value, str | bytes)


def _periods(items: Mapping[str, Item]) -> int:
    lengths = {
        name: len(_amounts(f"item {name!r}: demand", item.demand))
        for name, item in items.items()
        if item.demand is not None
    }
    if not lengths:
        raise ValueError("no item has a demand: give at least one a list, with a value a period")
    usual = max(lengths, key=lambda name: list(lengths.values()).count(lengths[name]))
    for name, length in lengths.items():
        if length != lengths[usual]:
            raise ValueError(
                f"item {name!r}: demand has {length} periods, but that of {usual!r} has "
                f"{lengths[usual]}; give every item the same number, with 0 for no demand"
            )
    return lengths[usual]


def _checked_item(
    name: str, items: Mapping[str, Item], machines: Mapping[str, Machine], periods: int
) -> Item:
    item, at = items[name], f"item {name!r}: "
    if item.machines is None or (_is_list(item.machines) and len(item.machines) == 0):
        raise ValueError(f"item {name!r} has no machine: list at least one under 'machines'")
    if not _is_list(item.machines):
        raise ValueError(
            f"{at}machines={checks.shown(item.machines)}: must be a list of names, "
            f"such as {list(machines)[:2]}"
        )
    usable = (known_name(at + "machines", "machine", m, machines) for m in item.machines)
    given = {} if item.components is None else item.components
    components = {
        known_name(at + "components", "item", part, items): checks.number(
            f"{at}components[{part!r}]", factor, above=0, at_most=MAX_VALUE
        )
        for part, factor in _named(at + "components", given, MAX_ITEMS, may_be_empty=True).items()
    }
    return Item(
        machines=tuple(dict.fromkeys(usable)),
        setup_cost=_amount(at + "setup_cost", item.setup_cost),
        holding_cost=_amount(at + "holding_cost", item.holding_cost),
        demand=(0.0,) * periods if item.demand is None else _amounts(at + "demand", item.demand),
        components=components,
        unit_time=checks.number(at + "unit_time", item.unit_time, above=0, at_most=MAX_VALUE),
        setup_time=_amount(at + "setup_time", item.setup_time),
        lead_time=checks.whole_number(
            at + "lead_time", item.lead_time, at_least=0, at_most=MAX_PERIODS
        ),
        initial_stock=_amount(at + "initial_stock", item.initial_stock),
        stages=_checked_stages(at + "stages", () if item.stages is None else item.stages, periods),
    )


def _checked_stages(where: str, stages: Any, periods: int) -> tuple[tuple[int, int], ...]:
    if not _is_list(stages) or not all(_is_list(stage) and len(stage) == 2 for stage in stages):
        raise ValueError(
            f"{where}={checks.shown(stages)}: must give the first and last period of each stage, "
            "such as [[1, 2], [3, 4], [5, 6], [7, 8]]"
        )
    checked: list[tuple[int, int]] = []
    for index, (first, last) in enumerate(stages):
        first = checks.whole_number(f"{where}[{index}][0]", first, at_least=1, at_most=periods)
        last = checks.whole_number(f"{where}[{index}][1]", last, at_least=first, at_most=periods)
        if checked and first != checked[-1][1] + 1:
            raise ValueError(
                f"{where}[{index}] starts in period {first}: must start in period "
                f"{checked[-1][1] + 1}, straight after the stage before it"
            )
        checked.append((first, last))
    return tuple(checked)


def _checked_machine(
    name: str, machine: Machine, items: Mapping[str, Item], periods: int
) -> Machine:
    at = f"machine {name!r}: "
    capacity: float | tuple[float, ...]
    if machine.capacity is None or isinstance(machine.capacity, Number | str):
        capacity = _amount(at + "capacity", machine.capacity)
    else:
        capacity = _amounts(at + "capacity", machine.capacity)
        if len(capacity) != periods:
            raise ValueError(
                f"{at}capacity has {len(capacity)} periods, but demand has {periods}; "
                "give a value for each period, or one number for all"
            )
    if machine.initial_item is None:
        return Machine(capacity=capacity)
    initial = known_name(at + "initial_item", "item", machine.initial_item, items)
    if name not in items[initial].machines:
        raise ValueError(
            f"{at}initial_item={initial!r}: that item does not list {name!r} among its machines"
        )
    return Machine(capacity=capacity, initial_item=initial)
