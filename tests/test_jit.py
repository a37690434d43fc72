import os
import subprocess
import sys

import pytest

pytestmark = pytest.mark.slow

CALLER = """
from callee import factor
from lotlearn._jit import compiled

@compiled()
def scaled(x):
    return factor() * x

print(scaled(7), sum(scaled.stats.cache_hits.values()))
"""
CALLEE = "from lotlearn._jit import inlined\n\n@inlined\ndef factor():\n    return {}\n"


def answer_and_cache_hits(folder, factor, **environment):
    if not (folder / "caller.py").exists():  # Older numba goes by the time of the last write.
        (folder / "caller.py").write_text(CALLER)
    (folder / "callee.py").write_text(CALLEE.format(factor))
    inherited = {name: value for name, value in os.environ.items() if name != "NUMBA_CACHE_DIR"}
    printed = subprocess.check_output(
        [sys.executable, "-B", "caller.py"], cwd=folder, env=inherited | environment, text=True
    )
    return tuple(map(int, printed.split()))


def test_a_cached_kernel_is_compiled_again_when_a_callee_in_another_file_changes(tmp_path):
    found = [answer_and_cache_hits(tmp_path, factor) for factor in (2, 2, 3)]
    assert found == [(14, 0), (14, 1), (21, 0)]


def test_it_runs_where_no_cache_can_be_written(tmp_path):
    # A file in a folder's place stops the superuser too, as permissions would not.
    blocked = tmp_path / "__pycache__"
    blocked.touch()
    homes = dict.fromkeys(["HOME", "XDG_CACHE_HOME"], str(blocked))
    assert answer_and_cache_hits(tmp_path, 2, **homes) == (14, 0)


def test_processes_that_start_together_compile_a_kernel_once(tmp_path):
    (tmp_path / "caller.py").write_text(CALLER)
    (tmp_path / "callee.py").write_text(CALLEE.format(2))
    command = [sys.executable, "-B", "caller.py"]
    both = [subprocess.Popen(command, cwd=tmp_path, stdout=subprocess.PIPE) for _ in range(2)]
    assert sorted(process.communicate()[0].strip() for process in both) == [b"14 0", b"14 1"]
