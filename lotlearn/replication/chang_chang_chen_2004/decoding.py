"""How close the rebuilt program comes to the printed tables, with the luckiest random choices."""

from collections.abc import Collection

import numpy as np
import pandas as pd

from lotlearn import plsp
from lotlearn.replication.chang_chang_chen_2004 import program
from lotlearn.replication.chang_chang_chen_2004.program import Decodings, Period, Printout, Stock
from lotlearn.replication.chang_chang_chen_2004.tables import EXAMPLE, printed, printed_rules

FULL_MODEL = "life_cycle_learning"

_HOLDING = [item.holding_cost for item in EXAMPLE.items.values()]
# A product in stock counts in Table 16 with its components.
_OUTPUT = [1 + sum(item.components.values()) for item in EXAMPLE.items.values()]


def closest_to_tables_9_and_11(without: Collection[str] = ()) -> Printout:
    """The decoding of the full model's chromosome that gets most cells of those tables right."""
    rules, lots = printed_rules(), printed(11).to_dict()

    def score(t: int, choices: Period, _: Stock) -> float:
        right = [rules.get((c.machine, c.item, t)) for c in choices]
        made = {j: sum(c.quantity for c in choices if c.item == j) for j in program.ITEMS}
        return (
            sum(1 if rule else -1 for rule in right)
            + sum(made[j] == lots[t][j] for j in made)
            + sum(rule == c.rule for rule, c in zip(right, choices, strict=True)) / 100
        )

    return Decodings(FULL_MODEL, without=without).best(score)


def closest_to_table_16(variant: str, without: Collection[str] = ()) -> np.ndarray:
    """The cumulated output of the variant's decoding that gets most of its row right."""
    table = printed(16)
    ahead = [0, *(table.loc[variant] - table.loc["demand"])]
    best = Decodings(variant, without=without).best(
        lambda t, _, stock: float(np.dot(_OUTPUT, stock) == ahead[t - 1])
    )
    return best.quantities().sum(axis=0).cumsum()


def holding_cost(stock: np.ndarray) -> float:
    """Eq. 22 without discounting, for a table like Table 12."""
    return float(np.dot(_HOLDING, stock.clip(min=0).sum(axis=1)))


def holding_range(decodings: Decodings) -> tuple[float, float]:
    """The least and the greatest holding cost that the random rule can give."""
    least = decodings.best(lambda _t, _choices, stock: -np.dot(_HOLDING, stock))
    most = decodings.best(lambda _t, _choices, stock: np.dot(_HOLDING, stock))
    return holding_cost(least.stock()), holding_cost(most.stock())


def decoded_costs() -> pd.DataFrame:
    """For each chromosome of Table 8: its decodings, beside Tables 13 and 16."""
    rows = {}
    for name in plsp.VARIANTS:
        decodings = Decodings(name)
        least, most = holding_range(decodings)
        rows[name] = {
            "decodings": decodings.count(),
            "least holding": least,
            "most holding": most,
            "printed holding": printed(13).holding_cost[name],
            "Table 16, of 10": (closest_to_table_16(name) == printed(16).loc[name]).sum(),
        }
    return pd.DataFrame.from_dict(rows, orient="index").astype(int)


def departures_table() -> pd.DataFrame:
    """The cells that the closest decoding gets right, with each departure mended in turn."""
    rules, lots, stock = printed_rules(), printed(11).to_numpy(), printed(12).to_numpy()
    trials = {"none": [], **{name: [name] for name in program.DEPARTURES}}
    rows = {}
    for label, without in trials.items():
        best = closest_to_tables_9_and_11(without)
        ours = best.rules()
        rows[label] = {
            f"items, of {len(rules)}": len(ours.keys() & rules.keys()),
            f"rules, of {len(rules)}": len(ours.items() & rules.items()),
            f"lots, of {lots.size}": int((best.quantities() == lots).sum()),
            f"stocks, of {stock.size}": int((best.stock() == stock).sum()),
            "setups": len(best.setups()),
            "meets demand": bool(best.stock().min() >= 0),
        }
    return pd.DataFrame.from_dict(rows, orient="index").rename_axis("mended")
