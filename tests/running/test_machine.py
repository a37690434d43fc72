import asyncio
import os
import subprocess
import sys
from importlib.util import find_spec

import psutil
import pytest
from jupyter_core.utils import ensure_event_loop

from lotlearn.running import execute, machine


@pytest.fixture
def limits(monkeypatch):
    """The soft and hard limits on open files of a process that has 10 open."""
    resource = pytest.importorskip("resource")
    pair = []
    monkeypatch.setattr(resource, "getrlimit", lambda _: tuple(pair))
    monkeypatch.setattr(resource, "setrlimit", lambda _, new: pair.__init__(new))
    monkeypatch.setattr(psutil.Process, "num_fds", lambda _: 10)
    return pair


@pytest.mark.parametrize(
    ("soft", "hard", "workers", "remarks"),
    [
        (1024, 1024, 16, []),
        (256, 10_000, 16, ["Raised the limit on open files from 256"]),
        (64, 256, 8, ["Running 8 workers in place of 16"]),
    ],
)
def test_the_limit_on_files_is_raised_or_fewer_workers_run(limits, soft, hard, workers, remarks):
    limits += [soft, hard]
    said = []
    assert machine.room_for_kernels(16, said.append) == workers
    assert all(line.startswith(start) for line, start in zip(said, remarks, strict=True))
    assert 10 + 20 * workers < limits[0] <= limits[1] == hard


def test_a_limit_too_low_for_one_kernel_is_refused(limits):
    limits += [32, 32]
    with pytest.raises(ValueError, match=r"only 32 files \(`ulimit -n`\)"):
        machine.room_for_kernels(1, print)


def test_a_compilation_is_told_once(tmp_path):
    said, told = [], set()
    for model in ("plsp", "plsp", "dynamic"):
        (tmp_path / model).touch()
        machine.tell_of_compiling([tmp_path / "gone", tmp_path], told, said.append)
    assert [line.split()[4] for line in said] == ["lotlearn.plsp,", "lotlearn.dynamic,"]


def test_each_thread_has_its_own_loop_of_the_kind_that_zmq_needs_on_windows(monkeypatch):
    asked = []

    def as_asked(**options):
        asked.append(options)
        return ensure_event_loop(**options)

    monkeypatch.setattr(execute, "ensure_event_loop", as_asked)
    threads = [execute.KernelThread(), execute.KernelThread()]
    loops = [thread.submit(ensure_event_loop).result() for thread in threads]
    for thread in threads:
        thread.close()
    assert asked == [{"prefer_selector_loop": True}] * 2
    assert loops[0] is not loops[1]
    assert all(isinstance(loop, asyncio.SelectorEventLoop) and loop.is_closed() for loop in loops)


GRAMMAR_ON_FIRST_USE = """
import sys
from lotlearn.running.startup import defer_address_grammar
defer_address_grammar()
import jsonschema
assert "rfc3987_syntax" not in sys.modules
checker = jsonschema.FormatChecker()
assert checker.conforms("good", "iri") and not checker.conforms("bad", "iri")
"""


@pytest.mark.skipif(bool(find_spec("rfc3987")), reason="jsonschema prefers another grammar")
def test_the_grammar_of_addresses_is_loaded_only_when_used(tmp_path):
    (tmp_path / "rfc3987_syntax.py").write_text("is_valid_syntax = lambda _, text: text == 'good'")
    environment = {**os.environ, "PYTHONPATH": str(tmp_path)}
    subprocess.run([sys.executable, "-c", GRAMMAR_ON_FIRST_USE], env=environment, check=True)
