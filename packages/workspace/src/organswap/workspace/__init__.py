"""Every operation, on one database: what a script, the command line and the pages all call."""

from organswap.files.version import VERSION
from organswap.workspace.clearings import MatchRun
from organswap.workspace.confined_queries import Preview
from organswap.workspace.jobs import Job
from organswap.workspace.pools import OpenedPool
from organswap.workspace.queries import Answer, View
from organswap.workspace.quick_start import QuickRun
from organswap.workspace.simulations import StoredRun, Study, SweepTable
from organswap.workspace.workspace import Workspace

__all__ = [
    "VERSION",
    "Answer",
    "Job",
    "MatchRun",
    "OpenedPool",
    "Preview",
    "QuickRun",
    "StoredRun",
    "Study",
    "SweepTable",
    "View",
    "Workspace",
]
