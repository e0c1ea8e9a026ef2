"""The kinds of fact that events record, each with what it changes and what it refuses.

The names and fields of these classes are stored as JSON, so they are part of the database's format.
"""

from organswap.register.facts.arcs import Crossmatched, Forbidden, Lifted, Refused
from organswap.register.facts.exchanges import (
    Approved,
    Cancelled,
    Proposed,
    Reviewed,
    Scheduled,
    Transplanted,
)
from organswap.register.facts.people import Added, Erased, Screened, StatusSet, Updated
from organswap.register.facts.programme import Configured, Imported, Ran, StruckOut

AnyFact = (
    Added
    | Updated
    | StatusSet
    | Screened
    | Erased
    | Crossmatched
    | Refused
    | Forbidden
    | Lifted
    | Proposed
    | Approved
    | Reviewed
    | Scheduled
    | Cancelled
    | Transplanted
    | Imported
    | Configured
    | Ran
    | StruckOut
)

__all__ = [
    "Added",
    "AnyFact",
    "Approved",
    "Cancelled",
    "Configured",
    "Crossmatched",
    "Erased",
    "Forbidden",
    "Imported",
    "Lifted",
    "Proposed",
    "Ran",
    "Refused",
    "Reviewed",
    "Scheduled",
    "Screened",
    "StatusSet",
    "StruckOut",
    "Transplanted",
    "Updated",
]
