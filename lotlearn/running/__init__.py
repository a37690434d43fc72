"""Notebook parameters and results, execution through papermill, and the report."""

__all__: list[str] = []
