"""Hides this optional package from the processes that tests start: see conftest.py."""

raise ImportError("not needed by the tests")
