"""Every operation, on one database: what a script, the command line and the pages all call."""

from organswap.files.version import VERSION
from organswap.workspace.queries import Answer
from organswap.workspace.simulations import StoredRun, Study, SweepTable
from organswap.workspace.workspace import Workspace

__all__ = [
    "VERSION",
    "Answer",
    "StoredRun",
    "Study",
    "SweepTable",
    "Workspace",
]
