"""Spread jobs over dask.distributed workers, which share no files with the sweep."""

import contextlib
import json
import sys
import time
import uuid
from collections.abc import Generator, Iterator
from concurrent.futures import CancelledError
from dataclasses import dataclass, field
from functools import cache
from threading import Lock, Timer
from typing import Any

import distributed

from lotlearn.running import machine
from lotlearn.sweeps.job import CRASHED, Job, Outcome, current_build
from lotlearn.sweeps.kernel import Kernel

_CONNECT_SECONDS = 10
_POLL_SECONDS = 0.02
_CENSUS_SECONDS = 2
_JOBS_PER_THREAD = 2
# A killed sweep cannot tell the workers that it is over.
_IDLE_SECONDS = 10


def _connect(address: str) -> distributed.Client:
    try:
        return distributed.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise ValueError(
            f"scheduler={address!r}: cannot connect ({error}); give the address that "
            "`dask scheduler` prints, such as tcp://127.0.0.1:8786"
        ) from error


def run_on_cluster(jobs: Iterator[Job], address: str) -> Generator[Outcome, None, None]:
    """Outcomes as they come. dask gives the jobs of a lost worker to another."""
    sweep = uuid.uuid4().hex
    running: dict[distributed.Future, Job] = {}
    threads, next_census = None, 0.0
    with _connect(address) as client:
        _check_installed(client)
        try:
            while True:
                if client.status != "running":
                    raise _connection_lost(address)
                if time.monotonic() >= next_census:
                    threads = _count_threads(client, threads, address)
                    next_census = time.monotonic() + _CENSUS_SECONDS
                room = _JOBS_PER_THREAD * (threads or 1)
                while len(running) < room and (job := next(jobs, None)):
                    key = f"lotlearn-{sweep}{job.key}"
                    running[client.submit(_run_on_worker, job, sweep, key=key)] = job
                if not running:
                    return
                time.sleep(_POLL_SECONDS)
                for future in [future for future in running if future.done()]:
                    yield _collect(future, running.pop(future), address)
                    future.release()
        finally:
            if client.status == "running":
                with contextlib.suppress(OSError):
                    client.cancel(list(running))
                    client.run(_close_idle_kernels, sweep, on_error="ignore")


def _check_installed(client: distributed.Client) -> None:
    """dask itself would only report a task that it cannot unpack, or a worker that died of it."""
    try:
        client.run_on_scheduler(current_build)
        answers = client.run(current_build, on_error="return")
    except Exception as error:  # dask passes on some remote errors as a bare Exception
        answers = {"the scheduler": error}
    for place, answer in answers.items():
        if isinstance(answer, Exception) and not isinstance(answer, OSError):
            raise ValueError(
                f"{place} cannot run lotlearn ({answer}): install the same lotlearn beside the "
                "scheduler and every worker"
            )


def _count_threads(client: distributed.Client, before: int | None, address: str) -> int:
    try:
        threads = sum(client.nthreads().values())
    except OSError as error:  # the client has not yet noticed the loss
        raise _connection_lost(address) from error
    if not threads and before != 0:
        print("The scheduler has no workers: waiting for `dask worker`.", file=sys.stderr)
    return threads


def _collect(future: distributed.Future, job: Job, address: str) -> Outcome:
    try:
        return future.result()
    except distributed.KilledWorker:
        notebook = json.loads(job.notebook)
        return Outcome(job.key, notebook, CRASHED, "every worker that took this case died")
    except CancelledError as error:
        raise _connection_lost(address) from error


def _connection_lost(address: str) -> ConnectionError:
    return ConnectionError(f"lost the scheduler at {address}: the same command resumes the sweep")


@dataclass
class _IdleKernels:
    """The kernels that a worker keeps warm between tasks, each with its sweep and its timer."""

    lock: Any = field(default_factory=Lock)
    kernels: dict[Kernel, tuple[str, Timer]] = field(default_factory=dict)

    def put(self, kernel: Kernel, sweep: str) -> None:
        timer = Timer(_IDLE_SECONDS, self._expire, [kernel])
        timer.daemon = True
        with self.lock:
            self.kernels[kernel] = sweep, timer
            timer.start()

    def take(self, sweep: str) -> Kernel | None:
        with self.lock:
            for kernel, (owner, timer) in self.kernels.items():
                if owner == sweep:
                    timer.cancel()
                    del self.kernels[kernel]
                    return kernel
        return None

    def _expire(self, kernel: Kernel) -> None:
        with self.lock:
            still_idle = self.kernels.pop(kernel, None)
        if still_idle:
            kernel.close()


_idle = _IdleKernels()


def _run_on_worker(job: Job, sweep: str) -> Outcome:
    worker = distributed.get_worker()
    task = worker.state.tasks.get(worker.get_current_task())
    kernel = _idle.take(sweep) or _new_kernel(worker.state.nthreads)
    try:
        future = kernel.submit(job)
        # dask cannot stop a task that is running; it only marks it.
        while task and task.state != "cancelled" and not worker.status.name.startswith("clos"):
            with contextlib.suppress(TimeoutError):
                outcome = future.result(timeout=0.5)
                _idle.put(kernel, sweep)
                return outcome
        raise distributed.Reschedule
    except BaseException:
        kernel.close()
        raise


def _new_kernel(threads: int) -> Kernel:
    if _room_for_kernels(threads) < threads:
        raise ValueError(
            f"a worker may open too few files for its {threads} threads: raise `ulimit -n` there, "
            "or give it fewer with --nthreads"
        )
    return Kernel()


@cache
def _room_for_kernels(threads: int) -> int:
    """Asked once, before the kernels' own files count against the limit."""
    return machine.room_for_kernels(threads, machine.say)


def _close_idle_kernels(sweep: str) -> None:
    while kernel := _idle.take(sweep):
        kernel.close()
