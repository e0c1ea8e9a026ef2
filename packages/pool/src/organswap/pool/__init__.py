"""The types that every package shares: pools, questions, matchings, results and notices."""

from typing import TYPE_CHECKING

from organswap.files.errors import InputError, OrganswapError, OrganswapWarning
from organswap.files.lazy import lazy_names
from organswap.pool.arcs import Arcs
from organswap.pool.clearing import Clearing, Duals, Settings
from organswap.pool.explanation import Explanation, Forcing, NearMiss
from organswap.pool.matching import Exchange, InvalidMatchingError, Matching
from organswap.pool.measures import Constraint, InfeasibleError, Measure, Priority
from organswap.pool.notices import Notice
from organswap.pool.people import People
from organswap.pool.pool import Pool
from organswap.pool.question import Question
from organswap.pool.search import Progress, Search
from organswap.pool.ties import Lot, Lottery, Ties
from organswap.pool.withdrawals import Withdrawals

if TYPE_CHECKING:
    from organswap.pool.released import read_clearing, read_pool, write_pool, write_template
else:
    __getattr__, __dir__ = lazy_names(
        __name__,
        {"rules": ".released"}
        | dict.fromkeys(
            ("read_clearing", "read_pool", "write_pool", "write_template"), ".released"
        ),
    )

__all__ = [
    "Arcs",
    "Clearing",
    "Constraint",
    "Duals",
    "Exchange",
    "Explanation",
    "Forcing",
    "InfeasibleError",
    "InputError",
    "InvalidMatchingError",
    "Lot",
    "Lottery",
    "Matching",
    "Measure",
    "NearMiss",
    "Notice",
    "OrganswapError",
    "OrganswapWarning",
    "People",
    "Pool",
    "Priority",
    "Progress",
    "Question",
    "Search",
    "Settings",
    "Ties",
    "Withdrawals",
    "read_clearing",
    "read_pool",
    "write_pool",
    "write_template",
]
