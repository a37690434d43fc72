"""Reading the files of printed values."""

from pathlib import Path

import pandas as pd


def read_table(paper: str, name: str) -> pd.DataFrame:
    """`<paper>/printed/<name>.csv` as text, so that each number keeps its printed digits.

    A blank is a cell that the paper leaves empty, or that our copy has lost.
    """
    path = Path(__file__).parent / paper / "printed" / f"{name}.csv"
    return pd.read_csv(path, dtype=str, keep_default_na=False, encoding="utf-8")
