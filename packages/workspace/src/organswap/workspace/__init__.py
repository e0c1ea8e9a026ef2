"""Every operation, on one database: what a script, the command line and the pages all call."""

from organswap.workspace.queries import Answer
from organswap.workspace.simulations import StoredRun, Study, SweepTable
from organswap.workspace.workspace import Workspace

__all__ = [
    "Answer",
    "StoredRun",
    "Study",
    "SweepTable",
    "Workspace",
]
