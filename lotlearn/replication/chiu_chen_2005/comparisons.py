"""Every number that the paper prints as a result, beside its recomputation."""

import math
from collections.abc import Iterator, Mapping

import pandas as pd

from lotlearn import dynamic
from lotlearn.replication.chiu_chen_2005 import tables
from lotlearn.replication.ledger import Entry, Ledger, compare, illegible

_POOLED = "the printed mean mixes the three setup learning rates"
_FROM_ROUNDED = "follows from the rounded cells of Table 1"
_BY_SUBTRACTION = "is the difference of the two rounded figures printed beside it"
_SIGNIFICANT_DIGITS = 6


def ledger() -> Ledger:
    results = tables.experiment()
    pooled = tables.pooled_as_printed(results)
    entries = [
        *_table_1(),
        *_section_4(),
        _compare("Section 5", "number of problems", "405", len(results)),
        *_tables_2_and_3(results, pooled),
        *_table_4(results),
        *_findings(results, pooled),
    ]
    return Ledger("chiu_chen_2005", entries)


def _compare(where: str, quantity: str, printed: str, computed: float) -> Entry:
    """One rule serves every table: counts are exact, and the rest hold to their last digit.

    The authors' program wrote six significant digits, which the tables pad with zeros.
    """
    whole, _, decimals = printed.partition(".")
    resolved = min(len(decimals), _SIGNIFICANT_DIGITS - len(whole))
    return compare(where, quantity, float(printed), computed, 10.0**-resolved if decimals else 0)


def _table_1() -> Iterator[Entry]:
    ours = tables.table_1()
    totals = ours["TC"].groupby("n").sum()
    for row in tables.read_printed("table_1").to_dict("records"):
        n, j = int(row["n"]), int(row["j"])
        for symbol, value in ours.loc[n, j].items():
            yield _compare("Table 1", f"{symbol}, run {j} of {n}", row[symbol], value)
        if row["F_n"]:
            yield _compare("Table 1", f"F_{n}", row["F_n"], totals[n])
        if row["F_best"]:
            yield _compare("Table 1", "least F_n", row["F_best"], totals.min())


def _section_4() -> Iterator[Entry]:
    best = dynamic.solve(tables.EXAMPLE)
    ours = tables.table_1()
    computed = _read_off(ours, ours["TC"].groupby("n").sum())
    computed |= {"best number of runs": best.runs, "least total cost": best.cost}
    for j, run in enumerate(best.schedule, start=1):
        computed[f"period, run {j} of {best.runs}"] = run.period

    theirs = tables.read_printed("table_1").apply(pd.to_numeric).set_index(["n", "j"])
    from_printed = _read_off(theirs, theirs["F_n"].groupby("n").max())
    text = tables.read_printed("text")
    by_subtraction = _by_subtraction(text.set_index("quantity")["printed"].astype(float))
    for where, quantity, printed in text.itertuples(index=False):
        yield (
            _compare(where, quantity, printed, computed[quantity])
            .explained_by(from_printed.get(quantity, math.nan), _FROM_ROUNDED)
            .explained_by(by_subtraction.get(quantity, math.nan), _BY_SUBTRACTION)
        )


def _by_subtraction(text: pd.Series) -> dict[str, float]:
    making, carrying = "rise in setup and production cost", "fall in carrying cost"
    to_3, to_4 = "1 to 3 runs", "3 to 4 runs"
    return {
        f"{making}, {to_3}": text[f"{carrying}, {to_3}"] - text[f"fall in total cost, {to_3}"],
        f"{carrying}, {to_4}": text[f"{making}, {to_4}"] - text[f"rise in total cost, {to_4}"],
    }


def _read_off(table: pd.DataFrame, totals: pd.Series) -> dict[str, float]:
    """What Section 4's text reads off Table 1."""
    values = {f"{s}, run {j} of {n}": value for (n, j, s), value in table.stack().items()}
    # The paper counts the wait from the start of a run's period until its setup.
    idle = (table["A"] % 1).groupby("n").sum() / len(tables.EXAMPLE.demand) * 100
    making = (table["SC"] + table["PC"]).groupby("n").sum()
    carrying = (table["WC"] + table["HC"]).groupby("n").sum()
    for few, many in ((1, 3), (3, 4)):
        change = f"{few} to {many} runs"
        values[f"rise in setup and production cost, {change}"] = making[many] - making[few]
        values[f"fall in carrying cost, {change}"] = carrying[few] - carrying[many]
        values[f"rise in total cost, {change}"] = totals[many] - totals[few]
        values[f"fall in total cost, {change}"] = totals[few] - totals[many]
    return values | {
        "% of time idle with no stock, 1 run": idle[1],
        "% of time idle with no stock, 3 runs": idle[3],
    }


def _mean(results: pd.DataFrame, measure: str, setting: Mapping[str, str]) -> float:
    for column, value in setting.items():
        if value != "all":
            results = results[results[column].astype(str) == value]
    return float(results[measure].mean())


def _tables_2_and_3(results: pd.DataFrame, pooled: pd.DataFrame) -> Iterator[Entry]:
    for where, measure in (("Table 2", "runs"), ("Table 3", "cost")):
        for row in tables.read_printed("tables_2_and_3").to_dict("records"):
            setting = {rate: row[rate] for rate in tables.RATES if row[rate] != "all"}
            quantity = f"mean {measure}, " + " ".join(f"{r}={v}" for r, v in setting.items())
            computed = _mean(results, measure, setting)
            if not row[measure]:
                yield illegible(where, quantity, computed)
                continue
            entry = _compare(where, quantity, row[measure], computed)
            yield entry.explained_by(_mean(pooled, measure, setting), _POOLED)


def _table_4(results: pd.DataFrame) -> Iterator[Entry]:
    labelled = tables.with_relations(results)
    for measure in tables.MEASURES:
        for row in tables.read_printed("table_4").to_dict("records"):
            setting = {key: row[key] for key in ("learning", "forgetting", "pattern")}
            labels = [row["learning"], row["forgetting"], f"pattern {row['pattern']}"]
            quantity = ", ".join([f"mean {measure}", *(x for x in labels if "all" not in x)])
            yield _compare("Table 4", quantity, row[measure], _mean(labelled, measure, setting))


def _percent(compared: float, base: float) -> float:
    return abs(compared - base) / base * 100


def _findings(results: pd.DataFrame, pooled: pd.DataFrame) -> Iterator[Entry]:
    """Findings 3 to 5 quote two means of Table 2 or 3, and the percentage between them."""
    for row in tables.read_printed("findings").to_dict("records"):
        where, measure = f"Finding {row['finding']}", row["measure"]
        ours, theirs, quoted = [], [], []
        for side in ("compared", "base"):
            setting = dict(part.split("=") for part in row[side].split())
            printed = row[f"{side}_value"]
            ours.append(_mean(results, measure, setting))
            theirs.append(round(_mean(pooled, measure, setting), 2))
            quoted.append(float(printed))
            entry = _compare(where, f"mean {measure}, {row[side]}", printed, ours[-1])
            yield entry.explained_by(theirs[-1], _POOLED)
        quantity = f"% change in {measure}, {row['compared']} against {row['base']}"
        own_formula = _percent(*quoted)
        yield (
            _compare(where, quantity, row["percent"], _percent(*ours))
            .explained_by(_percent(*theirs), _POOLED)
            .explained_if(
                _compare(where, quantity, row["percent"], own_formula).verdict == "differs",
                f"the formula printed beside it gives {own_formula:.2f}",
            )
        )
