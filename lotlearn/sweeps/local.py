"""Spread jobs over kernel processes on this machine."""

from collections.abc import Callable, Generator, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, wait

from lotlearn.running import machine
from lotlearn.sweeps.job import Job, Outcome
from lotlearn.sweeps.kernel import Kernel

# On Windows, Ctrl-C cannot break a wait that has no end.
_POLL_SECONDS = 0.5

default_workers = machine.cores


def run_locally(
    jobs: Iterator[Job], workers: int, tell: Callable[[str], None] = machine.say
) -> Generator[Outcome, None, None]:
    """Outcomes as they come. No kernel outlives the generator."""
    told: set[str] = set()
    kernels: list[Kernel] = []
    running: dict[Future[Outcome], Kernel] = {}
    try:
        while len(kernels) < workers and (job := next(jobs, None)):
            kernels.append(Kernel())
            running[kernels[-1].submit(job)] = kernels[-1]
        while running:
            for kernel in kernels:
                machine.tell_of_compiling(kernel.signs_of_compiling(), told, tell)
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
