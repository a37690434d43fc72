"""The life of one kernel process: its start, its scratch folder and its certain end."""

import contextlib
import os
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from queue import Empty
from typing import Any

import psutil
from jupyter_core.utils import run_sync

from lotlearn.running import machine
from lotlearn.running.execute import CurrentInterpreter
from lotlearn.sweeps import watchdog

_POLL_SECONDS = 0.2


class KernelLostError(ChildProcessError):
    """A kernel died, or did not answer."""


class KernelProcess:
    """Only `kill` may be called from another thread."""

    def __init__(self) -> None:
        self.scratch = Path(tempfile.mkdtemp(prefix="lotlearn-")).resolve()
        self.signs = self.scratch / "compiling"
        self.signs.mkdir()
        self.manager = CurrentInterpreter(connection_file=str(self.scratch / "kernel.json"))
        self.client: Any = None
        self._process: psutil.Process | None = None
        self._watchdog = subprocess.Popen(
            [sys.executable, "-P", watchdog.__file__, str(self.scratch)],
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            start_new_session=True,
        )

    def launch(self) -> None:
        # Cases get a new folder each, and a relative PYTHONPATH would follow them there.
        search = filter(None, os.environ.get("PYTHONPATH", "").split(os.pathsep))
        absolute = os.pathsep.join(str(Path(place).absolute()) for place in search)
        with (self.scratch / "kernel.log").open("wb") as log:
            run_sync(self.manager.start_kernel)(
                extra_arguments=["--HistoryManager.hist_file=:memory:"],
                cwd=str(self.scratch),
                env={**os.environ, "PYTHONPATH": absolute, machine.COMPILING: str(self.signs)},
                stdout=subprocess.DEVNULL,
                stderr=log,
            )
        provisioner: Any = self.manager.provisioner
        self._process = psutil.Process(provisioner.pid)
        assert self._watchdog.stdin is not None
        self._watchdog.stdin.write(b"%d\n" % provisioner.pid)
        self._watchdog.stdin.flush()

    def connect(self, seconds: float) -> None:
        self.client = self.manager.client()
        self.client.start_channels(stdin=False, hb=False, control=False)
        self.client.allow_stdin = False
        try:
            run_sync(self.client.wait_for_ready)(timeout=seconds)
        except RuntimeError as error:
            log = (self.scratch / "kernel.log").read_text(encoding="utf-8", errors="replace")
            raise KernelLostError(" ".join([f"{error}.", *log.splitlines()[-1:]])) from error

    def call(self, function: str, *arguments: Any, seconds: float) -> str:
        """Call a function of `in_kernel`, leaving no trace. Returns its error, if it has one."""
        module = f"__import__('importlib').import_module('{__package__}.in_kernel')"
        code = f"{module}.{function}(*{arguments!r})"
        deadline = time.monotonic() + seconds
        request = self.client.execute(code, silent=True, stop_on_error=False)
        while time.monotonic() < deadline and run_sync(self.manager.is_alive)():
            with contextlib.suppress(Empty):
                reply = run_sync(self.client.get_shell_msg)(timeout=_POLL_SECONDS)
                if reply["parent_header"].get("msg_id") != request:
                    continue
                content = reply["content"]
                if content["status"] != "aborted":
                    return str(content.get("evalue") or content.get("ename", ""))
                # For a moment after a cell has failed, a kernel turns every request away.
                request = self.client.execute(code, silent=True, stop_on_error=False)
        raise KernelLostError("the kernel did not answer")

    def megabytes(self) -> float:
        """Resident memory, children included: on Windows the process may be a mere launcher."""
        with contextlib.suppress(psutil.Error):
            if self._process:
                family = [self._process, *self._process.children()]
                return sum(member.memory_info().rss for member in family) / 1e6
        return 0.0

    def kill(self) -> None:
        if self._process:
            watchdog.kill_family(self._process)

    def close(self) -> None:
        self.kill()
        if self.client:
            self.client.stop_channels()
        if self.manager.has_kernel:
            run_sync(self.manager.shutdown_kernel)(now=True)
        self._watchdog.communicate()
        shutil.rmtree(self.scratch, ignore_errors=True)
