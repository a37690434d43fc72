"""Chiu and Chen's experiment under each law of forgetting, and their findings checked on it."""

from dataclasses import replace
from itertools import product

import pandas as pd

from lotlearn import dynamic
from lotlearn.replication.chiu_chen_2005 import EXAMPLE, PATTERNS
from lotlearn.replication.when_learning_matters.synthetic import matched_laws

_LEARNING_RATES = (0.6, 0.8, 1.0)
_FORGETTING = (0.0, 0.5, 1.0)
_RATES = ["r_s", "f_s", "r_p", "f_p"]
_MEASURES = ["runs", "cost"]


def experiment() -> pd.DataFrame:
    """The 405 problems under each law: the law, the four rates, the pattern, runs and cost.

    Under "decay", f_p is the share that a break of one period takes.
    """
    plans: dict[dynamic.Problem, dynamic.Plan] = {}
    rows = []
    rates = product(_LEARNING_RATES, _FORGETTING, repeat=2)
    for (r_s, f_s, r_p, f_p), pattern in product(rates, PATTERNS):
        for name, law in matched_laws(f_p, typical_break=1).items():
            # The laws agree where nothing is learnt, and where nothing or everything is forgotten.
            problem = replace(
                EXAMPLE,
                demand=PATTERNS[pattern],
                setup_time=replace(EXAMPLE.setup_time, rate=r_s),
                unit_time=replace(EXAMPLE.unit_time, rate=r_p),
                setup_forgetting=f_s if r_s < 1 else 0.0,
                unit_forgetting=0.0 if r_p == 1 else law if 0 < f_p < 1 else f_p,
            )
            if problem not in plans:
                plans[problem] = dynamic.solve(problem)
            plan = plans[problem]
            rows.append((name, r_s, f_s, r_p, f_p, pattern, plan.runs, plan.cost))
    return pd.DataFrame(rows, columns=["law", *_RATES, "pattern", *_MEASURES])


def findings(results: pd.DataFrame) -> pd.DataFrame:
    """Whether each finding holds in the means of `experiment`, with a column for each law."""
    return pd.DataFrame({law: _check(rows) for law, rows in results.groupby("law", sort=False)})


def _check(results: pd.DataFrame) -> dict[str, bool]:
    """A rate's effect is how far apart the means at its lowest and highest value are."""
    means = {rate: results.groupby(rate)[_MEASURES].mean() for rate in _RATES}
    steps = pd.concat(table.diff().dropna() for table in means.values())
    effect = pd.DataFrame({r: abs(m.iloc[0] / m.iloc[-1] - 1) for r, m in means.items()})
    runs, cost = effect.loc["runs"], effect.loc["cost"]
    by_pattern = results.groupby("pattern")[_MEASURES].mean()
    spread = by_pattern.max() / by_pattern.min() - 1

    def grows_with_learning(measure: str, learning: str, forgetting: str) -> bool:
        table = results.pivot_table(measure, index=learning, columns=forgetting)
        return abs(table.iloc[:, 0] / table.iloc[:, -1] - 1).is_monotonic_decreasing

    verdicts = {
        "1. Runs fall as any rate rises": (steps["runs"] < 0).all(),
        "2. Cost rises with every rate, most with r_p": (
            (steps["cost"] > 0).all() and cost.idxmax() == "r_p"
        ),
        "3. r_p moves runs more than r_s does": runs["r_p"] > runs["r_s"],
        "4. r_p moves cost more than r_s does": cost["r_p"] > cost["r_s"],
        "5. f_s moves cost more as r_s falls": grows_with_learning("cost", "r_s", "f_s"),
        "5. f_p moves cost more as r_p falls": grows_with_learning("cost", "r_p", "f_p"),
        "5. f_s moves runs more as r_s falls": grows_with_learning("runs", "r_s", "f_s"),
        "5. f_p moves runs more as r_p falls": grows_with_learning("runs", "r_p", "f_p"),
        "6. Pattern matters less than any rate": (spread < effect.min(axis=1)).all(),
    }
    return {finding: bool(holds) for finding, holds in verdicts.items()}
