"""The kernels that numba compiles, each on its first use. They take arrays and plain numbers.

Units are counted along *points*: `made[k]` units lie before point k, and those from point k to
k + 1 are a *segment*, all due at time `due[k]`. A run makes the segments from its *origin* to its
*stop*.
"""
