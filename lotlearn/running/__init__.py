"""Notebook parameters and results, execution through papermill, and sweeps."""

__all__: list[str] = []
