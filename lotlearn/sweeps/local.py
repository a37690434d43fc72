"""Spread jobs over kernel processes on this machine."""

import os
from collections.abc import Generator, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, wait

import psutil

from lotlearn.sweeps.job import Job, Outcome
from lotlearn.sweeps.kernel import Kernel

# On Windows, Ctrl-C cannot break a wait that has no end.
_POLL_SECONDS = 0.5


def default_workers() -> int:
    """The physical cores, or fewer if this process may not use them all."""
    allowed = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(filter(None, [allowed, psutil.cpu_count(logical=False)]), default=1)


def run_locally(jobs: Iterator[Job], workers: int) -> Generator[Outcome, None, None]:
    """Outcomes as they come. No kernel outlives the generator."""
    kernels: list[Kernel] = []
    running: dict[Future[Outcome], Kernel] = {}
    try:
        while len(kernels) < workers and (job := next(jobs, None)):
            kernels.append(Kernel())
            running[kernels[-1].submit(job)] = kernels[-1]
        while running:
            for future in wait(running, _POLL_SECONDS, FIRST_COMPLETED).done:
                kernel = running.pop(future)
                yield future.result()
                if job := next(jobs, None):
                    running[kernel.submit(job)] = kernel
    finally:
        for kernel in kernels:
            kernel.abandon()
        for kernel in kernels:
            kernel.close()
