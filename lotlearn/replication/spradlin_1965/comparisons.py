"""The ledger. `computed` is always what Chapter II's model gives, never the 1965 program."""

from collections.abc import Iterator
from functools import cache

import numpy as np

from lotlearn import staged
from lotlearn.replication.ledger import Entry, Ledger, compare, illegible
from lotlearn.replication.spradlin_1965 import printouts, program
from lotlearn.replication.spradlin_1965.tables import CARDS, EXAMPLES, Policy, read, worked
from lotlearn.staged.problem import holding

# Appendix B gives two decimals, Appendix C's text three, and its printouts five or six.
_BY_HAND, _IN_THE_TEXT, _PRINTOUT = 0.01, 0.001, 0.00001

_PROGRAM = "the 1965 program departs from the model; our reconstruction of it prints this value"
_SHORTENED = "printed to fewer decimals, to which it is right"
_SLIP = "a slip by hand: no curve gives both this and the appendix's other costs"

# Four costs of Appendix B that are within 0.05, and between them fix the labour at places 1 to 4.
_ANCHORS = {("3", "3", "1"), ("2", "3", "2"), ("2", "4", "2"), ("3", "2", "")}


@cache
def ledger() -> Ledger:
    return Ledger("spradlin_1965", [*_appendix_b(), *_text(), *_appendix_c()])


def _appendix_b() -> Iterator[Entry]:
    where = "Appendix B"
    for row in read("appendix_b"):
        name = f"f_{row['stages']}({row['unit']})"
        if row["trial"]:
            name += f" with Q_{row['stages']} = {row['trial']}"
        ours = worked(row)
        if row["relation"] == "=":
            yield _hand_cost(where, name, row["cost"], ours)
        elif row["relation"] == ">":
            holds = ours.cost > float(row["cost"])
            yield compare(where, f"{name} is above {row['cost']} (1 for true)", 1, holds, 0)
        else:
            yield illegible(
                where, name, ours.cost, "our copy has 50, and has lost the sign before it"
            )
        for index, lot in enumerate(row["lots"].split()):
            quantity = f"{name}: Q_{len(ours.lots) - index}"
            yield compare(where, quantity, int(lot), ours.lots[index], 0)


def _hand_cost(where: str, quantity: str, printed: str, ours: Policy) -> Entry:
    entry = compare(where, quantity, float(printed), ours.cost, _BY_HAND)
    entry = entry.explained_if(round(ours.cost, _decimals(printed)) == float(printed), _SHORTENED)
    return entry.explained_if(contradicts_the_appendix(printed, ours), _SLIP)


def _decimals(printed: str) -> int:
    return len(printed.partition(".")[2])


def contradicts_the_appendix(printed: str, policy: Policy) -> bool:
    """Whether a printed cost is at odds with the four anchors, whatever the learning curve.

    Every cost is setups and holding plus so many units of labour at each place, so it is a
    linear combination of the anchors. Each figure is allowed one unit of its last digit.
    """
    if max(policy.places) > len(_ANCHORS):
        return False
    rows = [r for r in read("appendix_b") if (r["stages"], r["unit"], r["trial"]) in _ANCHORS]
    anchors = [(row["cost"], worked(row)) for row in rows]
    counts = np.array([_units_at_each_place(anchor) for _, anchor in anchors])
    weights = np.linalg.solve(counts.T, _units_at_each_place(policy))
    implied = weights @ [_printed_labor(*anchor) for anchor in anchors]
    slack = abs(weights) @ [10.0 ** -_decimals(cost) for cost, _ in anchors]
    return bool(
        abs(_printed_labor(printed, policy) - implied) > slack + 10.0 ** -_decimals(printed)
    )


def _units_at_each_place(policy: Policy) -> list[int]:
    return [policy.places.count(place) for place in range(1, len(_ANCHORS) + 1)]


def _printed_labor(printed: str, policy: Policy) -> float:
    problem = EXAMPLES[1]
    return float(printed) - sum(problem.setup_cost + holding(problem, lot) for lot in policy.lots)


def _text() -> Iterator[Entry]:
    problem = EXAMPLES[1]
    for row in read("text"):
        where, quantity, printed = row["where"], row["quantity"], float(row["printed"])
        by_computer = where == "Appendix C text"
        plan = staged.solve(problem, labor_sum="units" if by_computer else "integral")
        if quantity.startswith("progress"):
            entry = compare(where, quantity, printed, 100 * problem.labor(2) / problem.labor(1), 1)
        elif not quantity.endswith("cost"):
            lots = {f"Q_{n}": lot for n, lot in enumerate(reversed(plan.lot_sizes), start=1)}
            counts = {"stages": plan.stages, **lots}
            entry = compare(where, quantity, printed, counts[quantity.split()[-1]], 0)
        elif by_computer:
            entry = compare(where, quantity, printed, plan.cost, _IN_THE_TEXT)
            entry = entry.explained_by(program.run(CARDS[1]).cost, _PROGRAM)
        else:
            best = worked({"stages": str(plan.stages), "unit": "1", "trial": ""})
            entry = _hand_cost(where, quantity, row["printed"], best)
        yield entry


def _appendix_c() -> Iterator[Entry]:
    for cell in printouts.cells():
        where = f"Appendix C, Example {cell.example}"
        line = f"N = {cell.stages}, X = {cell.unit}" if cell.stages else "last line"
        quantity = f"{line}: {printouts.COLUMNS[cell.column]}"
        agrees = cell.agrees_with(cell.rebuilt())
        if cell.printed is not None:
            tolerance = _PRINTOUT if cell.column == "cost" else 0
            entry = compare(where, quantity, cell.printed, cell.modelled(), tolerance)
            yield entry.explained_if(agrees, _PROGRAM)
        elif cell.later_digits:
            outcome = "prints" if agrees else "does not print"
            note = f"first digit lost in our copy; the reconstruction {outcome} the other seven"
            yield illegible(where, quantity, cell.modelled(), note)
        else:
            yield illegible(where, quantity, cell.modelled())
