"""What a user waits for at the command line.

Set LOTLEARN_BASELINE to the folder of another checkout, or to a git revision of this one, to time
its first replication too.
"""

import io
import os
import subprocess
import sys
import tempfile
import time
import zipfile
from collections.abc import Iterator
from pathlib import Path

from benchmarks.harness import Line, duration, process_seconds

_ROOT = Path(__file__).resolve().parents[1]


def measure(quick: bool = False) -> Iterator[Line]:
    bare = min(process_seconds("-c", "pass") for _ in range(5))
    ours = min(process_seconds("-m", "lotlearn", "--help") for _ in range(5))
    yield Line("`lotlearn --help`", duration(ours), f"Python alone: {duration(bare)}")

    names = {"start_here"} if quick else _notebooks(_ROOT)
    with tempfile.TemporaryDirectory() as scratch:
        cache = Path(scratch, "ours")
        first = _replicate(_ROOT, names, cache)
        yield Line("first `lotlearn replicate`, with compilation", duration(first))
        if not quick:
            yield Line("the same again, compiled", duration(_replicate(_ROOT, names, cache)))

        if baseline := os.environ.get("LOTLEARN_BASELINE"):
            other = _checkout(baseline, Path(scratch, "checkout"))
            shared = names & _notebooks(other)
            if shared != names:
                first = _replicate(_ROOT, shared, Path(scratch, "shared"))
            theirs = _replicate(other, shared, Path(scratch, "theirs"))
            yield Line(
                "first `lotlearn replicate` of the notebooks that both checkouts have",
                duration(first),
                f"{Path(baseline).name}: {duration(theirs)}",
                f"{first / theirs:.2f} of the time",
            )


def _notebooks(root: Path) -> set[str]:
    return {path.stem for path in root.glob("notebooks/*.ipynb")}


def _checkout(baseline: str, scratch: Path) -> Path:
    if Path(baseline, "lotlearn").is_dir():
        return Path(baseline).resolve()
    command = ["git", "archive", "--format=zip", "--end-of-options", baseline]
    archive = subprocess.run(command, cwd=_ROOT, capture_output=True)
    if archive.returncode:
        raise SystemExit(f"LOTLEARN_BASELINE={baseline!r}: is no checkout and no git revision")
    zipfile.ZipFile(io.BytesIO(archive.stdout)).extractall(scratch)
    return scratch


def _replicate(root: Path, names: set[str], cache: Path) -> float:
    """Seconds that the code in `root` takes on this interpreter, with numba's cache in `cache`."""
    environment = {**os.environ, "PYTHONPATH": str(root), "NUMBA_CACHE_DIR": str(cache)}
    command = [sys.executable, "-m", "lotlearn", "replicate", *sorted(names)]
    with tempfile.TemporaryDirectory() as folder:
        start = time.perf_counter()
        done = subprocess.run(command, cwd=folder, env=environment, capture_output=True)
        seconds = time.perf_counter() - start
    if done.returncode:
        said = (done.stdout + done.stderr).decode(errors="replace")
        raise SystemExit(f"the replication in {root} failed:\n{said}")
    return seconds
