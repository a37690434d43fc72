"""Users' files of demand, timings and plants. What is ambiguous is refused, never guessed."""

from lotlearn.reading.demand import read_demand
from lotlearn.reading.plants import read_plant
from lotlearn.reading.timings import read_timings

__all__ = ["read_demand", "read_plant", "read_timings"]
