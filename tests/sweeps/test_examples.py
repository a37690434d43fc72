"""The grids that come with lotlearn, on the papers' own notebooks."""

import subprocess
import sys

import pandas as pd
import pytest

from benchmarks.sweeps import SYMBOLS, in_the_papers_terms
from lotlearn import _bundle, example_file, read_results, sweep
from lotlearn.replication import chiu_chen_2005 as paper
from lotlearn.running.execute import execute
from lotlearn.sweeps.grid import load_grid

GRIDS = sorted((_bundle.ROOT / "examples" / "grids").glob("*.yaml"))


def test_the_grid_holds_the_papers_405_problems():
    table = in_the_papers_terms(sweep(example_file("chiu_chen_2005.yaml"), dry_run=True))
    columns = [*SYMBOLS.values(), "pattern"]
    pd.testing.assert_frame_equal(table[columns], paper.experiment()[columns])


@pytest.mark.parametrize("path", GRIDS, ids=lambda path: path.stem)
def test_a_case_on_a_used_kernel_equals_plain_papermill(path, tmp_path, monkeypatch):
    assert len(sweep(path, dry_run=True)) >= 6
    monkeypatch.chdir(path.parent)
    grid = load_grid(path)
    first, *_, last = grid
    two_cases = {"notebook": grid.template.path, "cases": [last, first]}
    table = sweep(two_cases, tmp_path / "out", workers=1, progress=False)
    assert table["error"].tolist() == ["", ""]

    (tmp_path / "light.ipynb").write_text(grid.template.text, encoding="utf-8")
    execute(tmp_path / "light.ipynb", tmp_path / "fresh.ipynb", first)
    fresh = read_results(tmp_path / "fresh.ipynb").drop(columns="notebook")
    warm = read_results(tmp_path / "out" / table["notebook"][1]).drop(columns="notebook")
    pd.testing.assert_frame_equal(warm, fresh, check_exact=True)
    assert table["cost"][1] == fresh["cost"].item()


def test_a_dry_run_loads_nothing_heavy():
    code = f"""
import sys, lotlearn
lotlearn.sweep({str(example_file("chiu_chen_2005.yaml"))!r}, dry_run=True)
print(*{{"papermill", "nbformat", "distributed", "matplotlib", "numba"}} & set(sys.modules))
"""
    run = subprocess.run([sys.executable, "-c", code], capture_output=True, check=True)
    assert run.stdout.split() == []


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
