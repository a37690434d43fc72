"""The numba kernels of the annealing and of the enumeration, which both work on setup states."""
