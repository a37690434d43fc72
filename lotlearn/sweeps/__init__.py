"""Parameter sweeps: a notebook run through papermill once for each case of a grid."""

from lotlearn.sweeps.plots import plot_sweep
from lotlearn.sweeps.run import read_sweep, sweep

__all__ = ["plot_sweep", "read_sweep", "sweep"]
