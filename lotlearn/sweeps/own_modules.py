"""Runs inside a kernel: forgets the user's modules between cases, and keeps the libraries."""

import site
import sys
import sysconfig
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from importlib import machinery, metadata
from pathlib import Path

# Compiled libraries register these, though they have no file.
_MADE_BY_LIBRARIES = ("_", "<", "cython_runtime", "swig_runtime_data")


@contextmanager
def forgotten() -> Iterator[None]:
    """On leaving, unload every package imported within that is not known to be a library.

    The libraries are known by where they lie, so the user's code may lie anywhere else.
    """
    folders = _library_folders()
    path, finders, before = list(sys.path), set(sys.path_importer_cache), dict(sys.modules)
    yield
    new = sys.modules.keys() - before.keys()
    packages = {name.partition(".")[0] for name in new} - before.keys()
    own = {package for package in packages if not _is_library(package, folders)}
    names = [name for name in new if name.partition(".")[0] in own]
    for place in (place for name in names for place in _places(sys.modules[name])):
        if place.name.endswith(tuple(machinery.EXTENSION_SUFFIXES)):
            raise ImportError(f"{place} is compiled, so only a new kernel can forget it")
    for name in names:
        del sys.modules[name]
    sys.modules.update(before)
    sys.path[:] = path
    for entry in sys.path_importer_cache.keys() - finders:
        del sys.path_importer_cache[entry]


def _is_library(package: str, folders: tuple[Path, ...]) -> bool:
    if package in sys.builtin_module_names:
        return True
    places = _places(sys.modules.get(package))
    if not places:
        return package.startswith(_MADE_BY_LIBRARIES)
    installed = all(any(map(place.is_relative_to, folders)) for place in places)
    return installed and package not in _installed_from_source()


def _places(module: object) -> list[Path]:
    """A module's file; or the folders of a package that has no __init__.py."""
    attributes = getattr(module, "__dict__", {})  # getattr would wake a lazy module
    file = attributes.get("__file__")
    places = [file] if file else attributes.get("__path__", [])
    return [Path(place) for place in places if isinstance(place, str)]


@cache
def _library_folders() -> tuple[Path, ...]:
    """Python's own folders, and those into which packages were installed."""
    python = [sysconfig.get_path("stdlib"), f"{sys.base_exec_prefix}/DLLs"]
    sites = [*site.getsitepackages(), site.getusersitepackages()]
    others = [place for place in sys.path if place and any(Path(place).glob("*.dist-info"))]
    return tuple(map(Path, [*python, *sites, *others]))


@cache
def _installed_from_source() -> frozenset[str]:
    """The packages that pip took from a folder, a file or a repository, and not from an index."""
    return frozenset(
        file.parts[0].partition(".")[0]
        for distribution in metadata.distributions()
        if distribution.read_text("direct_url.json")
        # conda keeps the record of the machine that built the package.
        and (distribution.read_text("INSTALLER") or "").strip() != "conda"
        for file in distribution.files or ()
    )
