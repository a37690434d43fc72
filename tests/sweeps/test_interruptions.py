"""The command in a process of its own, stopped in the middle."""

import signal
import sys

import pandas as pd
import pytest

from lotlearn import read_sweep, sweep
from tests.sweeps.notebooks import is_gone, unchecked, wait_until

pytestmark = pytest.mark.slow

CASES = [{"size": 0}, {"size": 1}, {"size": 2, "action": "hog"}, {"size": 3}]
CTRL_C = pytest.param(
    "ctrl-c", marks=pytest.mark.skipif(sys.platform == "win32", reason="no SIGINT")
)


@pytest.mark.parametrize("how", [CTRL_C, "kill"])
def test_a_stopped_sweep_leaves_no_kernel_and_resumes(study, how, monkeypatch):
    scratch = study.folder / "scratch"
    scratch.mkdir()
    monkeypatch.setenv("TMPDIR", str(scratch))
    grid = study.grid(cases=CASES)
    with study.command("--workers", "1") as process:
        wait_until(lambda: len(study.executions()) == 3)
        family = process.children(recursive=True)
        with pytest.raises(ValueError, match="another sweep is writing"):
            sweep(grid, study.out)
        if how == "kill":
            process.kill()
        else:
            process.send_signal(signal.SIGINT)
            assert process.wait(60) == 130
            assert "Traceback" not in process.stderr.read()
            assert pd.read_csv(study.out / "results.csv")["cost"].count() == 2
    assert study.executions()[-1][1] in [member.pid for member in family]
    wait_until(lambda: all(is_gone(member.pid) for member in family))
    assert not list(scratch.glob("lotlearn-*"))
    assert read_sweep(study.out)["status"].tolist() == ["ok", "ok", "pending", "pending"]

    study.gate.touch()
    with unchecked():
        table = sweep(grid, study.out, workers=2, progress=False)
    assert table["cost"].tolist() == [0, 2, 4, 6]
    assert sorted(study.sizes_run()) == [0, 1, 2, 2, 3]
    assert study.kept() == len(pd.read_csv(study.out / "results.csv")) == 4
    assert len({pid for _, pid in study.executions()[-2:]}) == 2
