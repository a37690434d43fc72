"""Every number that the paper prints as a result, beside its recomputation."""

from collections.abc import Iterator
from dataclasses import replace

import pandas as pd

from lotlearn import LearningCurve, discounted
from lotlearn.replication.ledger import Entry, Ledger, compare, illegible
from lotlearn.replication.rachamadugu_schriber_1995 import diagnosis, tables

_SYMBOLS = {"setup_cost": "S", "lot_size": "lot", "npv_to_go": "F"}
_REALIGNED = "our copy shifts these ten rows; their values are taken in order"
_TO_THE_CENT = "setup 64 costs 81.2646, which is the floor to the nearest cent"


def ledger() -> Ledger:
    results = tables.experiment()
    entries = [*_text(results), *_table_3(), *_table_6(results)]
    return Ledger("rachamadugu_schriber_1995", entries)


def _compare(where: str, quantity: str, printed: str, computed: float, note: str = "") -> Entry:
    """One rule serves every table: counts and limits are exact, the rest hold to a last digit."""
    exact = isinstance(computed, int) or where == "Appendix C"
    tolerance = 0 if exact else 10.0 ** -len(printed.partition(".")[2])
    # A small excess cost is a difference of near neighbours, whose last digits are rounding.
    return compare(where, quantity, float(printed), round(computed, 8), tolerance, note)


def _text(results: pd.DataFrame) -> Iterator[Entry]:
    computed = _section_3() | _section_5(results) | _appendix_c()
    rows = tables.table_3()
    reached_to_the_cent = rows.index[rows["setup_cost"].round(2) <= tables.EXAMPLE.floor][0]
    for where, quantity, printed in tables.read_printed("text").itertuples(index=False):
        entry = _compare(where, quantity, printed, computed[quantity])
        if quantity == "first setup at the floor":
            entry = entry.explained_by(reached_to_the_cent, _TO_THE_CENT)
        yield entry


def _section_3() -> dict[str, float]:
    example, low = discounted.solve(tables.EXAMPLE), discounted.solve(tables.LOW_FLOOR)
    mins = discounted.solve(tables.LOW_FLOOR, "mins")
    appraisal = discounted.appraise(tables.BEFORE_INVESTING, tables.AFTER_INVESTING)
    curve = tables.LOW_FLOOR.setup_cost
    assert isinstance(curve, LearningCurve)
    return {
        "learning index b": curve.exponent,
        "first setup at the floor": tables.EXAMPLE.floor_setup or 0,
        "interval at the floor": example.lot_size(64) / tables.EXAMPLE.demand_rate,
        "F(64)": tables.table_3().loc[64, "npv_to_go"],
        "F(1)": example.npv,
        "materials DP/r": tables.EXAMPLE.material_npv,
        "cost net of materials": example.cost,
        "floor 31: percent of the first setup cost": 100 * curve.floor / curve.first,
        "floor 31: first setup at the floor": tables.LOW_FLOOR.floor_setup or 0,
        "floor 31: F(1)": low.npv,
        "floor 31: cost net of materials": low.cost,
        "floor 31: cost of MINS": mins.cost,
        "floor 31: excess of MINS (%)": discounted.excess_cost(mins),
        "cost without the investment": appraisal.current.cost,
        "cost with the investment": appraisal.proposed.cost,
        "saving": appraisal.break_even_outlay,
    }


def _section_5(results: pd.DataFrame) -> dict[str, float]:
    solved = results[~results["starred"]]
    both = list(tables.HEURISTICS)
    means = tables.cell_means(solved)[both]
    left_out = means.query("floor_ratio >= 0.7")
    return {
        "scenarios": len(results),
        "scenarios with the floor within 160000 setups": len(solved),
        "scenarios with the floor beyond 160000 setups": len(results) - len(solved),
        "largest mean excess at R = 0.7 and 0.8 (%)": left_out.max(axis=None),
        "largest mean excess of CURS (%)": means["curs"].max(),
        "largest excess of CURS (%)": solved["curs"].max(),
        "mean excess of MINS at rate 0.85 and R = 0.1 (%)": means.loc[(0.85, 0.1), "mins"],
        "largest excess of MINS (%)": solved["mins"].max(),
        "largest excess of the better heuristic (%)": solved[both].min(axis=1).max(),
        "largest excess of the average-cost policy (%)": solved["mins"].max(),
    }


def _appendix_c() -> dict[str, float]:
    problem = replace(tables.EXAMPLE, discount_rate=1e-9, setup_cost=(310.0, 0.0))
    ratio = 1 + discounted.excess_cost(discounted.solve(problem, "curs")) / 100
    return {"limit of the cost of CURS over the optimum": ratio}


def _table_3() -> Iterator[Entry]:
    ours = tables.table_3()
    for row in tables.read_printed("table_3").to_dict("records"):
        for column, symbol in _SYMBOLS.items():
            quantity, value = f"{symbol}, setup {row['setup']}", ours.loc[int(row["setup"]), column]
            if row[column]:
                note = _REALIGNED if row["realigned"] else ""
                yield _compare("Table 3", quantity, row[column], value, note)
            else:
                note = f"garbled or repeated in our copy, which reads {row['garbled_npv']}"
                yield illegible("Table 3", quantity, value, note)


def _table_6(results: pd.DataFrame) -> Iterator[Entry]:
    means = tables.cell_means(results)
    for (rate, ratio, policy), printed, below in tables.printed_table_6().itertuples():
        value = round(means.loc[(rate, ratio), policy], 8)
        note = ""
        if below:
            note = "printed as <0.1" + ("" if value < printed else ", which it just exceeds")
        quantity = f"{policy.upper()}, rate {rate:g}, R = {ratio:g}"
        yield compare("Table 6", quantity, printed, value, diagnosis.TOLERANCE, note)
