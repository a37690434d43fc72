"""The two ways in which a well-formed problem can end without a plan."""

__all__ = ["InfeasibleError", "NoPlanFoundError"]


class InfeasibleError(ValueError):
    """No feasible plan exists, or the plan given is not feasible. The message says where."""


class NoPlanFoundError(RuntimeError):
    """A solver ran out of time or work without a plan. One may still exist."""
