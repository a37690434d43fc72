"""Tiny notebooks, and ways to watch the processes that run them."""

import contextlib
import subprocess
import sys
import textwrap
import time
from pathlib import Path
from unittest import mock

import nbformat
import psutil
import yaml

PARAMETERS = """
size: float = 1  # doubled to give the cost
unit_learning_rate: float = 0.8
demand: list[int] = [1, 2]
label: str = "plain"
action: str = "nothing"
data_file: str = None
"""
OPENING = """
import os, time
from pathlib import Path
from lotlearn import InfeasibleError, notebook
case = notebook.parameters(globals())
"""
# Each case leaves a line in a log outside its folder, so that tests can count real executions.
BODY = """
with open({log!r}, "a", encoding="utf-8") as log:
    print(case.size, os.getpid(), file=log)
if case.action == "raise":
    raise KeyError(case.label)
if case.action == "infeasible":
    raise InfeasibleError("period 1 is short")
if case.action == "die":
    os._exit(1)
if case.action == "wait":
    while not Path({gate!r}).exists():
        time.sleep(0.05)
if case.action == "hog" and not Path({gate!r}).exists():
    sum(range(10**13))  # never lets go of the interpreter lock
text = Path(case.data_file).read_text(encoding="utf-8") if case.data_file else None
notebook.record(case, cost=2 * case.size, lots=case.demand, text=text)
"""


def write_notebook(path, *cells, parameters=PARAMETERS):
    """Each cell is its source, or (source, tag)."""
    made = []
    for cell in [(parameters, "parameters"), OPENING, *cells]:
        source, *tags = (cell,) if isinstance(cell, str) else cell
        source = textwrap.dedent(source).strip()
        made.append(nbformat.v4.new_code_cell(source, metadata={"tags": tags}))
    kernel = {"display_name": "Mine", "language": "python", "name": "only-on-my-laptop"}
    nbformat.write(nbformat.v4.new_notebook(cells=made, metadata={"kernelspec": kernel}), path)
    return path


class Study:
    """A folder with the standard tiny notebook, whose cases can be held at a gate."""

    def __init__(self, folder):
        self.folder, self.out = folder, folder / "out"
        self.log, self.gate = folder / "log.txt", folder / "gate"
        self.body = BODY.format(log=str(self.log), gate=str(self.gate))
        self.notebook = write_notebook(folder / "tiny.ipynb", self.body)

    def grid(self, **sections):
        path = self.folder / "grid.yaml"
        content = yaml.safe_dump({"notebook": "tiny.ipynb", **sections}, sort_keys=False)
        path.write_text(content, encoding="utf-8")
        return path

    def executions(self):
        """(size, the kernel's process id) for each case begun so far."""
        text = self.log.read_text(encoding="utf-8") if self.log.exists() else ""
        return [(float(size), int(pid)) for size, pid in map(str.split, text.splitlines())]

    def sizes_run(self):
        return [size for size, _ in self.executions()]

    def kept(self):
        return len(list(self.out.glob("cases/*.ipynb")))

    @contextlib.contextmanager
    def command(self, *options):
        """`lotlearn sweep` in a process of its own."""
        arguments = ["sweep", str(self.folder / "grid.yaml"), "--out", str(self.out), *options]
        with running("lotlearn", *arguments, stderr=subprocess.PIPE, text=True) as process:
            yield process


@contextlib.contextmanager
def running(module, *arguments, **options):
    with psutil.Popen([sys.executable, "-m", module, *arguments], **options) as process:
        try:
            yield process
        finally:
            with contextlib.suppress(psutil.NoSuchProcess):
                process.kill()


def unchecked():
    """Spare a test the start of one more kernel, on which a sweep runs a case again."""
    return mock.patch("lotlearn.sweeps.recheck.most_exposed", return_value=None)


def wait_until(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.05)


def is_gone(pid):
    try:
        return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def contents(folder):
    return {path: path.read_bytes() for path in Path(folder).rglob("*") if path.is_file()}
