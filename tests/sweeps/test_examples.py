"""The grids that come with lotlearn, which test_notebooks.py also runs on real kernels."""

import subprocess
import sys

import pandas as pd
import pytest

from benchmarks.sweeps import SYMBOLS, in_the_papers_terms
from lotlearn import example_file, sweep
from lotlearn.replication import chiu_chen_2005 as paper


def test_the_grid_holds_the_papers_405_problems():
    table = in_the_papers_terms(sweep(example_file("chiu_chen_2005.yaml"), dry_run=True))
    columns = [*SYMBOLS.values(), "pattern"]
    pd.testing.assert_frame_equal(table[columns], paper.experiment()[columns])


@pytest.mark.slow
def test_a_dry_run_loads_nothing_heavy():
    code = f"""
import sys, lotlearn
lotlearn.sweep({str(example_file("chiu_chen_2005.yaml"))!r}, dry_run=True)
print(*{{"papermill", "nbformat", "distributed", "matplotlib", "numba"}} & set(sys.modules))
"""
    run = subprocess.run([sys.executable, "-c", code], capture_output=True, check=True)
    assert run.stdout.split() == []


@pytest.mark.slow
def test_warming_up_leaves_nothing_to_compile():
    code = """
import importlib, pkgutil, lotlearn
from lotlearn.sweeps.warm_up import warm_up
models = ["classic", "discounted", "dynamic", "plsp", "staged"]
warm_up(models)
for found in pkgutil.walk_packages(lotlearn.__path__, "lotlearn."):
    if found.name.split(".")[1] in models:
        for name, value in vars(importlib.import_module(found.name)).items():
            is_cached_kernel = getattr(getattr(value, "stats", None), "cache_path", None)
            if is_cached_kernel and not name.startswith("_") and not value.signatures:
                print(found.name, name)
"""
    run = subprocess.run([sys.executable, "-c", code], capture_output=True, check=True)
    assert run.stdout.splitlines() == []
