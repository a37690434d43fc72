"""What every benchmark shares: timing, memory, and the lines of the report."""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass
from threading import Event, Thread
from typing import Generic, TypeVar

import psutil

Answer = TypeVar("Answer")


@dataclass(frozen=True)
class Line:
    """One row of the report."""

    work: str
    ours: str
    baseline: str = ""
    result: str = ""


@dataclass(frozen=True)
class Timed(Generic[Answer]):
    """`megabytes` is the peak resident memory of the whole process during the calls."""

    answer: Answer
    seconds: float
    megabytes: float

    def __str__(self) -> str:
        return f"{duration(self.seconds)}, {self.megabytes:,.0f} MB"


def duration(seconds: float) -> str:
    return f"{seconds * 1000:.3g} ms" if seconds < 0.9995 else f"{seconds:.3g} s"


def timed(call: Callable[[], Answer], repeats: int = 1) -> Timed[Answer]:
    """The fastest of `repeats` calls. Warm up first: first-call cost gets a line of its own."""
    process, finished = psutil.Process(), Event()
    samples = [process.memory_info().rss]

    def sample() -> None:
        while not finished.wait(0.02):
            samples.append(process.memory_info().rss)

    sampler = Thread(target=sample)
    sampler.start()
    times = []
    try:
        for _ in range(repeats):
            start = time.perf_counter()
            answer = call()
            times.append(time.perf_counter() - start)
    finally:
        finished.set()
        sampler.join()
    return Timed(answer, min(times), max(*samples, process.memory_info().rss) / 1e6)


def process_seconds(*arguments: str, empty_cache: bool = False) -> float:
    """The time of a new Python process; with `empty_cache`, numba must compile afresh."""
    with tempfile.TemporaryDirectory() as cache:
        environment = {**os.environ, **({"NUMBA_CACHE_DIR": cache} if empty_cache else {})}
        start = time.perf_counter()
        subprocess.run(
            [sys.executable, *arguments], env=environment, capture_output=True, check=True
        )
        return time.perf_counter() - start


def first_call(code: str, compiles: bool = False) -> Line:
    """What `code` costs in a new process, imports included."""
    process_seconds("-c", code)
    ours = duration(process_seconds("-c", code))
    if compiles:
        ours += f"; {duration(process_seconds('-c', code, empty_cache=True))} when it must compile"
    return Line("first call in a new process, with imports", ours)


def require_agreement(what: str, ours: float, theirs: float, relative: float = 1e-9) -> None:
    """A fast wrong answer is no result, so stop."""
    if not abs(ours - theirs) <= relative * max(abs(ours), abs(theirs)):
        raise SystemExit(f"{what}: the answers disagree ({ours!r} against {theirs!r})")
