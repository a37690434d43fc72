"""Chang, Chang & Chen (2004): lot sizing and scheduling of many items, levels and machines."""

from lotlearn.plsp.problem import Item, Machine, Problem

__all__ = ["Item", "Machine", "Problem"]
