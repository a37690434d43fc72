"""Spare the commands the slowest of their imports."""

import sys
from importlib import import_module
from importlib.util import find_spec
from types import ModuleType
from typing import Any

_GRAMMAR = "rfc3987_syntax"


def defer_address_grammar() -> None:
    """Call this before importing nbformat, which imports jsonschema.

    Where JupyterLab is installed, jsonschema spends seconds on building a grammar of web addresses
    that no notebook needs. It gets a stand-in that builds the grammar on first use.
    """
    if _GRAMMAR in sys.modules or "jsonschema" in sys.modules or not find_spec(_GRAMMAR):
        return

    def is_valid_syntax(*arguments: Any, **options: Any) -> Any:
        return import_module(_GRAMMAR).is_valid_syntax(*arguments, **options)

    sys.modules[_GRAMMAR] = stand_in = ModuleType(_GRAMMAR)
    vars(stand_in)["is_valid_syntax"] = is_valid_syntax
    try:
        import_module("jsonschema")
    finally:
        del sys.modules[_GRAMMAR]
