"""What a user waits for at the command line."""

import tempfile
from collections.abc import Iterator

from benchmarks.harness import Line, duration, process_seconds


def measure(quick: bool = False) -> Iterator[Line]:
    bare = min(process_seconds("-c", "pass") for _ in range(5))
    ours = min(process_seconds("-m", "lotlearn", "--help") for _ in range(5))
    baseline = f"Python alone: {duration(bare)}"
    yield Line("`lotlearn --help`", duration(ours), baseline, "", "under 0.2 s", ours < 0.2)

    with tempfile.TemporaryDirectory() as out:
        command = ["-m", "lotlearn", "replicate", *(["start_here"] if quick else []), "--out", out]
        seconds = process_seconds(*command, empty_cache=not quick)
    work = "`lotlearn replicate` (what `make` runs), with compilation"
    yield Line(work, duration(seconds), goal="under 300 s", met=seconds < 300)
