"""`lotlearn.sweeps` and each of its modules, under their former names.

A finder keeps the modules lazy: one of them needs dask, which may not be installed.
"""

import sys
from importlib import abc, import_module, util
from importlib.machinery import ModuleSpec
from types import ModuleType

_OLD, _NEW = "lotlearn.running.sweeps", "lotlearn.sweeps"


class _FormerNames(abc.MetaPathFinder, abc.Loader):
    def find_spec(self, name: str, *_: object, **__: object) -> ModuleSpec | None:
        moved = name.startswith(f"{_OLD}.") and util.find_spec(name.replace(_OLD, _NEW))
        return ModuleSpec(name, self) if moved else None

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = import_module(module.__name__.replace(_OLD, _NEW))


sys.meta_path.insert(0, _FormerNames())
sys.modules[_OLD] = import_module(_NEW)
