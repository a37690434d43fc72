"""The time limit, the progress line and the interrupt, shared by the three methods."""

import math
import time
from collections.abc import Iterator
from contextlib import contextmanager

_QUIET_SECONDS = 3.0


class Clock:
    """Tells a method when to stop, and the user how it is doing."""

    def __init__(self, time_limit: float | None = None, progress: bool = False) -> None:
        from tqdm import tqdm

        self.limit = math.inf if time_limit is None else time_limit
        self.interrupted = False
        self._start = time.perf_counter()
        self._line = tqdm(
            bar_format="{elapsed} {desc}",
            delay=_QUIET_SECONDS,
            mininterval=0.5,
            miniters=0,
            leave=False,
            disable=not progress,
        )

    @property
    def elapsed(self) -> float:
        return time.perf_counter() - self._start

    @property
    def left(self) -> float:
        return 0.0 if self.interrupted else max(0.0, self.limit - self.elapsed)

    def is_up(self) -> bool:
        self._line.update(0)
        return self.left == 0

    def report(self, news: str) -> None:
        self._line.set_description_str(news, refresh=False)

    @contextmanager
    def paused(self) -> Iterator[None]:
        """For compiling and importing, which a time limit does not count."""
        began = time.perf_counter()
        try:
            yield
        finally:
            self._start += time.perf_counter() - began

    @contextmanager
    def interruptible(self) -> Iterator[None]:
        """Ctrl-C ends the block, and the time is then up."""
        try:
            yield
        except KeyboardInterrupt:
            self.interrupted = True

    def close(self) -> None:
        self._line.close()
