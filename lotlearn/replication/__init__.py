"""The papers' printed values, and their comparison with what the models compute.

Each paper has a subpackage with its printed values as data files and a ``ledger()`` function.
"""

from lotlearn.replication.ledger import VERDICTS, Entry, Ledger

__all__ = ["VERDICTS", "Entry", "Ledger"]
