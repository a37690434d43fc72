"""Keeps the import paths of version 0.1.0 working, such as `lotlearn.plsp.arrays`."""

import sys
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from types import ModuleType

_PACKAGE = "lotlearn.plsp"

# Each released module, and the modules that hold its names now.
_HOMES = {
    "arrays": ["methods.arrays"],
    "clock": ["methods.deadline"],
    "enumeration": ["methods.exact.enumeration"],
    "feasibility": ["methods.diagnosis"],
    "formulation": ["methods.milp.formulation"],
    "genetic": ["methods.genetic.evolution"],
    "highs": ["methods.milp.highs"],
    "layout": ["methods.compiled.data", "methods.compiled.tableau"],
    "mip": ["methods.adaptive", "methods.exact.branch_and_cut", "methods.exact.enumeration"],
    "outcome": ["methods.incumbent"],
    "records": ["items"],
    "search": ["methods.adaptive", "methods.annealing.cooling"],
    "walk": ["methods.annealing.walk"],
}
_RELEASED_NAMES = {"Deadline": "Clock", "Incumbent": "Outcome"}


class _Importer(MetaPathFinder, Loader):
    """Builds a released module when it is first imported, so that none loads numba early."""

    def find_spec(self, fullname: str, *_: object, **__: object) -> ModuleSpec | None:
        package, _dot, name = fullname.rpartition(".")
        return ModuleSpec(fullname, self) if package == _PACKAGE and name in _HOMES else None

    def exec_module(self, module: ModuleType) -> None:
        for home in _HOMES[module.__name__.rpartition(".")[2]]:
            for name, value in vars(import_module(f"{_PACKAGE}.{home}")).items():
                if not name.startswith("__"):
                    vars(module).update({name: value, _RELEASED_NAMES.get(name, name): value})


def module_named(name: str) -> ModuleType:
    """Serves `plsp.arrays` and the like to code that imported only the package."""
    if name not in _HOMES:
        raise AttributeError(f"module {_PACKAGE!r} has no attribute {name!r}")
    return import_module(f"{_PACKAGE}.{name}")


sys.meta_path.append(_Importer())
