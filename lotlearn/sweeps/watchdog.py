"""A small process that outlives a killed sweep just long enough to end its kernel.

ipykernel watches its parent too, but from a thread, which compiled code can starve for ever.
This file is run as a script, so that it loads next to nothing.
"""

import contextlib
import shutil
import signal
import sys

import psutil


def kill_family(process: psutil.Process) -> None:
    """End a process and whatever it started. psutil makes sure that no id has been reused."""
    with contextlib.suppress(psutil.Error):
        for member in [process, *process.children(recursive=True)]:
            with contextlib.suppress(psutil.Error):
                member.kill()


def _watch(scratch: str) -> None:
    """Standard input brings the kernel's id, and closes when the sweep ends in any way."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    with contextlib.suppress(ValueError, psutil.Error):
        kernel = psutil.Process(int(sys.stdin.readline()))
        sys.stdin.read()
        kill_family(kernel)
    shutil.rmtree(scratch, ignore_errors=True)


if __name__ == "__main__":
    _watch(sys.argv[1])
