"""Every number that the paper prints as a result, beside its recomputation."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import pandas as pd

from lotlearn import plsp
from lotlearn.plsp.methods.arrays import as_arrays
from lotlearn.plsp.methods.genetic.evolution import depths_and_paths
from lotlearn.replication._printed import read_table
from lotlearn.replication.chang_chang_chen_2004 import audit
from lotlearn.replication.chang_chang_chen_2004.tables import (
    EXAMPLE,
    PAPER,
    cost_table,
    cumulated,
    printed,
    squared_deviations,
)
from lotlearn.replication.ledger import Entry, Ledger, compare, illegible, not_reproducible

_DRAW = "one draw of the genetic algorithm"
_FULL_MODEL = "life_cycle_learning"


def ledger() -> Ledger:
    """Counts and quantities must agree exactly, and costs and percentages to their last digit."""
    entries = [
        *_text(),
        *(
            illegible(f"Figure {n}", "the whole figure", note="not in our copy")
            for n in range(3, 8)
        ),
        *_drawn(8, "gene"),
        *_drawn(9, "y"),
        *_rules(),
        *_drawn(10, "x"),
        *_drawn(11, "q"),
        *_table_12(),
        *_table_13(),
        *_table_14(),
        *_table_15(),
        *_tables_16_and_17(),
    ]
    return Ledger(PAPER, entries)


def _cells(table: pd.DataFrame) -> Iterator[tuple[Any, Any, float]]:
    for row, values in table.iterrows():
        for column, value in values.items():
            yield row, column, value


def _text() -> Iterator[Entry]:
    computed = {"learning exponent b": plsp.variant(EXAMPLE, "learning").setup_curve("P1").exponent}
    link = replace(EXAMPLE.items["P1"], components={})
    chain = {
        str(k): replace(link, components={str(k + 1): 1} if k < 4 else {}) for k in range(1, 5)
    }
    arrays = as_arrays(replace(EXAMPLE, items=chain))
    for name, depth, path in zip(arrays.names, *depths_and_paths(arrays), strict=True):
        computed |= {f"depth of item {name}": depth, f"path of item {name}": path}
    for where, quantity, value in read_table(PAPER, "text").itertuples(index=False):
        decimals = len(value.partition(".")[2])
        tolerance = 10.0**-decimals if decimals else 0
        yield compare(where, quantity, float(value), computed[quantity], tolerance)


def _drawn(number: int, symbol: str) -> Iterator[Entry]:
    for row, period, value in _cells(printed(number)):
        label = ", ".join(row) if isinstance(row, tuple) else row
        place = f"Table {number}", f"{symbol}, {label}, period {period}"
        yield illegible(*place) if math.isnan(value) else not_reproducible(*place, value, _DRAW)


def _rules() -> Iterator[Entry]:
    for machine, item, period, rule in read_table(PAPER, "table_9_rules").itertuples(index=False):
        yield not_reproducible("Table 9", f"rule, {machine}, {item}, period {period}", rule, _DRAW)


def _table_12() -> Iterator[Entry]:
    quantities, stock = printed(11), printed(12)
    implied = audit.implied_stock(quantities)
    quantities.loc["P2", [6, 7]] = quantities.loc["P2", [7, 6]].to_numpy()
    exchanged = audit.implied_stock(quantities)
    # Where the gap from Eq. 2 changes, neighbouring printed cells contradict each other.
    gap = stock - implied
    slips = gap - gap.shift(axis=1, fill_value=0)
    for item, period, value in _cells(stock):
        slip = slips.loc[item, period]
        yield (
            compare("Table 12", f"I, {item}, period {period}", value, implied.loc[item, period], 0)
            .explained_by(
                exchanged.loc[item, period],
                "follows from Table 11 if P2's lots of periods 6 and 7 are exchanged",
            )
            .explained_if(
                slip != 0, f"the printed cells of Tables 11 and 12 miss Eq. 2 by {slip:+g} here"
            )
        )


def _table_13() -> Iterator[Entry]:
    plans = {n: plsp.solve(plsp.variant(EXAMPLE, n), "mip", progress=False) for n in plsp.VARIANTS}
    ours = cost_table(plans)
    for name, part, value in _cells(printed(13)):
        place = "Table 13", f"{part}, {name}"
        if (name, part) == (_FULL_MODEL, "setup_cost"):
            reason = "the discount rate is withheld; computed is Table 10 without discounting"
            yield not_reproducible(*place, value, reason, audit.printed_plan().cost_parts[part])
        elif (name, part) == (_FULL_MODEL, "holding_cost"):
            held = audit.holding_cost_of_table_12()
            yield compare(*place, value, held, 1).explained_if(
                held < value, "Eq. 22 fails: it exceeds the cost of Table 12 even undiscounted"
            )
        else:
            whose = "a proven optimum" if plans[name].optimal else "our best plan"
            assumed = "" if name == "plain" else ", with the withheld settings assumed"
            reason = f"{_DRAW}; computed is {whose}{assumed}"
            yield not_reproducible(*place, value, reason, ours.loc[name, part])


def _table_14() -> Iterator[Entry]:
    costs, note = printed(13), "from Table 13 as printed"
    for (name, part), row in printed(14).iterrows():
        without = costs.loc["learning" if name == _FULL_MODEL else "plain", part]
        within = costs.loc[name, part]
        computed = {"without": without, "with": within, "percent": 100 * (within / without - 1)}
        for column, value in computed.items():
            tolerance = 0.1 if column == "percent" else 1
            yield compare(
                "Table 14", f"{part}, {name}, {column}", row[column], value, tolerance, note
            )


def _table_15() -> Iterator[Entry]:
    gross = EXAMPLE.gross_demand()
    for item, period, value in _cells(printed(15)):
        yield compare("Table 15", f"d, {item}, period {period}", value, gross.loc[period, item], 0)


def _tables_16_and_17() -> Iterator[Entry]:
    ours = cumulated({_FULL_MODEL: audit.printed_plan()})
    for row, period, value in _cells(printed(16)):
        place = "Table 16", f"{row}, period {period}"
        if row not in ours.index:
            yield not_reproducible(*place, value, f"{_DRAW}, whose plan is not printed")
        elif math.isnan(value):
            yield illegible(*place, ours.loc[row, period])
        else:
            note = "from Table 11 as printed" if row == _FULL_MODEL else ""
            yield compare(*place, value, ours.loc[row, period], 0, note)
    for name, value in squared_deviations(printed(16)).items():
        note = "from Table 16 as printed"
        yield compare("Table 17", f"SSD, {name}", printed(17).ssd[name], value, 0, note)
