"""The one object that has every operation. Each subject's methods are in a file of their own."""

from __future__ import annotations

from organswap.workspace.clearings import Clearings
from organswap.workspace.confined_queries import ConfinedQueries
from organswap.workspace.contents import Contents
from organswap.workspace.example import Example
from organswap.workspace.jobs import Jobs
from organswap.workspace.pools import Pools
from organswap.workspace.profiles import Profiles
from organswap.workspace.queries import Queries
from organswap.workspace.quick_start import QuickStart
from organswap.workspace.registers import Registers
from organswap.workspace.sheets import Sheets
from organswap.workspace.simulations import Simulations


class Workspace(
    QuickStart,
    Sheets,
    Clearings,
    ConfinedQueries,
    Contents,
    Example,
    Jobs,
    Pools,
    Profiles,
    Queries,
    Registers,
    Simulations,
):
    """Whatever a command or a page can do, as the methods of one object over one database.

    The first write makes the file. No connection or lock is held between calls, so there is
    nothing to close, and other programs can use the database meanwhile. What is assumed or left
    out is issued as an ``OrganswapWarning``, and bad input raises an ``InputError``.
    """
