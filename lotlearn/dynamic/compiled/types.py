"""What the kernels take."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]
Indexes = NDArray[np.int32]
Flags = NDArray[np.bool_]

Curve = tuple[float, float, float, float]  # first, exponent, floor, where the floor is reached
Rates = tuple[float, float, float, float]  # labor, material, carrying rate, holding cost
Grid = tuple[Integers, Integers, Integers, Integers, Flags]  # see `methods.grid.Grid`
# The curve, the rates, the share that `Remembered` keeps, the rate of `Decay` (0 under
# `Remembered`), units made before time 0, and whether runs may start early.
Crew = tuple[Curve, Rates, float, float, float, bool]
# The runs still in the search. Those from point k stop at `stops[first[k] : first[k + 1]]`.
Arcs = tuple[Integers, Integers]

# Times closer than this, in periods, are the same instant: a period filled to the brim is feasible.
INSTANT = 1e-9
