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

# Times closer than this, in periods, are the same instant: a period filled to the brim is feasible.
INSTANT = 1e-9
