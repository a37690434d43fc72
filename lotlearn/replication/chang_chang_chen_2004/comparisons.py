"""Every number that the paper prints as a result, beside its recomputation.

None "matches", as none follows from the printed model and inputs alone. Left out as inputs or
copies: the exponent b, Table 15 (our product structure comes from it) and Table 14's costs.
"""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import pandas as pd

from lotlearn import plsp
from lotlearn.plsp.methods.arrays import as_arrays
from lotlearn.plsp.methods.genetic.draft import depths_and_paths
from lotlearn.replication._printed import read_table
from lotlearn.replication.chang_chang_chen_2004 import audit, decoding, program
from lotlearn.replication.chang_chang_chen_2004.decoding import FULL_MODEL
from lotlearn.replication.chang_chang_chen_2004.tables import (
    EXAMPLE,
    PAPER,
    ones,
    printed,
    printed_rules,
    squared_deviations,
)
from lotlearn.replication.ledger import (
    Entry,
    Ledger,
    consistent,
    illegible,
    not_reproducible,
    rounded,
)

_FITTED = "from Table 8, by the closest decoding of a program that was fitted to Tables 9 and 11"


def ledger() -> Ledger:
    """Counts and quantities must agree exactly. Table 14's percentages are rounded."""
    rebuilt = decoding.closest_to_tables_9_and_11()
    entries = [
        *_figure_2(),
        *(
            illegible(f"Figure {n}", "the whole figure", note="not in our copy")
            for n in range(3, 8)
        ),
        *_table_8(),
        *_table_9(rebuilt),
        *_table_10(),
        *_table_11(rebuilt),
        *_table_12(),
        *_table_13(),
        *_table_14(),
        *_tables_16_and_17(),
    ]
    return Ledger(PAPER, entries)


def _cells(table: pd.DataFrame) -> Iterator[tuple[Any, Any, float]]:
    for row, values in table.iterrows():
        for column, value in values.items():
            yield row, column, value


def _figure_2() -> Iterator[Entry]:
    link = replace(EXAMPLE.items["P1"], components={})
    chain = {
        str(k): replace(link, components={str(k + 1): 1} if k < 4 else {}) for k in range(1, 5)
    }
    arrays = as_arrays(replace(EXAMPLE, items=chain))
    computed: dict[str, float] = {}
    for name, depth, path in zip(arrays.names, *depths_and_paths(arrays), strict=True):
        computed |= {f"depth of item {name}": depth, f"path of item {name}": path}
    note = "for a chain of four items, which these numbers imply; the figure is not in our copy"
    for where, quantity, value in read_table(PAPER, "text").itertuples(index=False):
        yield consistent(where, quantity, float(value), computed[quantity], 0, note)


def _table_8() -> Iterator[Entry]:
    reason = (
        "found by a program that departs from the printed model, under which this chromosome "
        "has too few setups in period 1"
    )
    for (name, machine), period, value in _cells(printed(8)):
        yield not_reproducible(
            "Table 8", f"gene, {name}, {machine}, period {period}", value, reason
        )


def _table_9(rebuilt: program.Printout) -> Iterator[Entry]:
    ours = rebuilt.rules()
    for (machine, item), period, value in _cells(printed(9)):
        place = "Table 9", f"y, {machine}, {item}, period {period}"
        used = (machine, item, period) in ours
        yield (
            illegible(*place, used)
            if math.isnan(value)
            else consistent(*place, value, used, 0, _FITTED)
        )
    for (machine, item, period), rule in printed_rules().items():
        quantity = f"rule, {machine}, {item}, period {period}"
        if (machine, item, period) in ours:
            yield consistent("Table 9", quantity, rule, ours[machine, item, period], 0, _FITTED)
        else:
            note = "the rebuilt program does not choose this item"
            yield Entry("Table 9", quantity, float(rule), None, 0.0, "differs", note)


def _table_10() -> Iterator[Entry]:
    needed = program.fewest_setups(ones(9), preferred=ones(10))
    note = "the fewest setups for the items of Table 9; between equal orders, the printed one"
    for (machine, item), period, value in _cells(printed(10)):
        quantity = f"x, {machine}, {item}, period {period}"
        yield consistent("Table 10", quantity, value, (machine, item, period) in needed, 0, note)


def _table_11(rebuilt: program.Printout) -> Iterator[Entry]:
    ours = pd.DataFrame(rebuilt.quantities(), program.ITEMS, program.PERIODS)
    for item, period, value in _cells(printed(11)):
        place = "Table 11", f"q, {item}, period {period}"
        if (item, period) in program.FITTED_CELLS:
            reason = "set by a life-cycle limit that is not printed, and that we read from this lot"
            yield not_reproducible(*place, value, reason)
        else:
            yield consistent(*place, value, ours.loc[item, period], 0, _FITTED)


def _table_12() -> Iterator[Entry]:
    implied, note = audit.implied_stock(printed(11)), "from Table 11 by Eq. 2"
    for item, period, value in _cells(printed(12)):
        quantity = f"I, {item}, period {period}"
        yield consistent("Table 12", quantity, value, implied.loc[item, period], 0, note)


def _table_13() -> Iterator[Entry]:
    costs, outputs, held = printed(13), printed(16), audit.holding_cost_of_table_12()
    for name, part, value in _cells(costs):
        place = "Table 13", f"{part}, {name}"
        if part == "cost":
            parts = costs.setup_cost[name] + costs.holding_cost[name]
            yield consistent(*place, value, parts, 0, "the sum of its printed parts")
        elif (name, part) == (FULL_MODEL, "setup_cost"):
            reason = "the discount rate is not printed; computed is Table 10 without discounting"
            yield not_reproducible(*place, value, reason, audit.printed_plan().cost_parts[part])
        elif (name, part) == (FULL_MODEL, "holding_cost"):
            note = "from Table 12 without discounting, which could only lower it"
            yield consistent(*place, value, held, rounded(1), note)
        elif (name, part) == ("life_cycle", "holding_cost"):
            earlier = (outputs.loc[name] - outputs.loc[FULL_MODEL]).sum()
            more = earlier * EXAMPLE.items["P4"].holding_cost
            note = "Table 12, plus the units that Table 16 makes earlier, if they are components"
            yield consistent(*place, value, held + more, rounded(1), note)
        else:
            reason = "of a plan that is not printed, by a program that departs from the model"
            yield not_reproducible(*place, value, reason)


def _table_14() -> Iterator[Entry]:
    costs = printed(13)
    for (name, part), percent in printed(14).percent.items():
        without = costs.loc["learning" if name == FULL_MODEL else "plain", part]
        change = 100 * (costs.loc[name, part] / without - 1)
        quantity = f"{part}, {name}, percent"
        yield consistent("Table 14", quantity, percent, change, rounded(0.1), "from Table 13")


def _tables_16_and_17() -> Iterator[Entry]:
    sources = {
        "demand": (printed(15).sum().cumsum().to_numpy(), "from Table 15"),
        FULL_MODEL: (printed(11).sum().cumsum().to_numpy(), "from Table 11"),
    }
    for name in plsp.VARIANTS:
        if name not in sources:
            sources[name] = decoding.closest_to_table_16(name), _FITTED
    for row, period, value in _cells(printed(16)):
        place, (ours, note) = ("Table 16", f"{row}, period {period}"), sources[row]
        yield (
            illegible(*place, ours[period - 1])
            if math.isnan(value)
            else consistent(*place, value, ours[period - 1], 0, note)
        )
    for name, value in squared_deviations(printed(16)).items():
        yield consistent(
            "Table 17", f"SSD, {name}", printed(17).ssd[name], value, 0, "from Table 16"
        )
