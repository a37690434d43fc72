"""stockpyl's Wagner-Whitin, the baseline of two benchmarks. lotlearn itself never needs it."""

from collections.abc import Iterable


def wagner_whitin(demand: Iterable[float], setup_cost: float, holding_cost: float) -> float:
    """The optimal cost according to stockpyl."""
    try:
        from stockpyl.wagner_whitin import wagner_whitin as solve
    except ImportError:
        # Its dependencies pin an old Sphinx, which this function does not use.
        raise SystemExit("This benchmark needs stockpyl: pip install --no-deps stockpyl") from None
    amounts = [float(amount) for amount in demand]
    return float(solve(len(amounts), holding_cost, setup_cost, amounts)[1])
