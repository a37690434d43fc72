"""numba's decorators for this model's kernels, none of which allocates."""

from typing import Any

from numba import njit
from numba.core.cpu import CPUTargetOptions


def _compiler(**options: Any) -> Any:
    # Not counting references doubles the speed, and leaving out unused wrappers takes a third off
    # compiling. numba does not document either, so each is used only while numba knows it.
    known = {name: value for name, value in options.items() if hasattr(CPUTargetOptions, name)}
    return njit(cache=options.get("cache", False), error_model="numpy", **known)


kernel = _compiler(cache=True, nogil=True, _nrt=False)
part = _compiler(forceinline=True, no_cpython_wrapper=True, no_cfunc_wrapper=True, _nrt=False)
