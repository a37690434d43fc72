"""Users keep copies of our notebooks, and those must run on every later release.

released_notebooks.zip holds the code cells of release 0.1.0, and the results that they recorded.
"""

import json
import sys
import zipfile
from pathlib import Path

import pytest

from lotlearn import read_results, sweep
from lotlearn.cli import main
from tests.test_docs import run

pytestmark = [pytest.mark.slow, pytest.mark.install]
ARCHIVE = zipfile.Path(Path(__file__).with_name("released_notebooks.zip"))
NAMES = sorted(file.name.removesuffix(".ipynb") for file in ARCHIVE.iterdir())
# A better search may find another plan of the same cost, a tighter bound or a proof.
SEARCHED = "chang_chang_chen_2004"


def write_copy(name, folder, without=()):
    """The copy, without the cells that have any of these tags, and as Python 3.14 would run it."""
    notebook = json.loads((ARCHIVE / f"{name}.ipynb").read_bytes())
    cells = [c for c in notebook["cells"] if not {*without} & {*c["metadata"].get("tags", ())}]
    for count, cell in enumerate(cells, start=1):
        cell["execution_count"] = count
    cells[1]["source"] = "globals().pop('__annotations__', None)\n" + cells[1]["source"]
    path = folder / f"{name}.ipynb"
    path.write_text(json.dumps({**notebook, "cells": cells}), encoding="utf-8")
    return path


def assert_same_results(released, executed):
    before, now = (
        read_results(path).iloc[0].drop("notebook").to_dict() for path in (released, executed)
    )
    assert list(now) == list(before)
    for name in ["cost"] if released.stem == SEARCHED else before:
        assert now[name] == pytest.approx(before[name]), name


@pytest.mark.parametrize("name", NAMES)
def test_a_copy_runs_whole_and_records_what_it_did(name, tmp_path):
    copy = write_copy(name, tmp_path)
    assert main(["replicate", str(copy), "--out", str(tmp_path / "out")]) == 0
    assert_same_results(copy, tmp_path / "out" / copy.name)


@pytest.mark.parametrize("name", NAMES)
def test_a_copy_can_be_swept(name, tmp_path):
    copy = write_copy(name, tmp_path)
    (row,) = sweep({"notebook": copy}, tmp_path / "out", progress=False).itertuples()
    assert (row.status, row.error) == ("ok", "")
    assert_same_results(copy, tmp_path / "out" / row.notebook)


@pytest.mark.parametrize("name", NAMES)
def test_a_copy_runs_under_nbval(name, tmp_path):
    copy = write_copy(name, tmp_path, without=["replication"])
    run([sys.executable, "-m", "pytest", "--nbval-lax", "--nbval-current-env", copy], tmp_path)
