"""A programme over time: its people, its events, and the life of each exchange."""

from typing import TYPE_CHECKING

from organswap.files.lazy import lazy_names

if TYPE_CHECKING:
    from organswap.register.attention import DueTest, Task
    from organswap.register.receipts import Difference, Event, Receipt, SheetImport, Stamp
    from organswap.register.records import (
        STATUSES,
        Bar,
        ExchangeRecord,
        Person,
        RegisterRun,
        RegisterSettings,
        RunRecord,
        Step,
        Terms,
    )
    from organswap.register.register import Register
    from organswap.register.statistics import Figures, Statistics
    from organswap.register.success import SuccessEstimate, estimate_success

__all__ = [
    "STATUSES",
    "Bar",
    "Difference",
    "DueTest",
    "Event",
    "ExchangeRecord",
    "Figures",
    "Person",
    "Receipt",
    "Register",
    "RegisterRun",
    "RegisterSettings",
    "RunRecord",
    "SheetImport",
    "Stamp",
    "Statistics",
    "Step",
    "SuccessEstimate",
    "Task",
    "Terms",
    "estimate_success",
]

# Loaded at first use, as a simulation needs only the rules in ``life``.
_MODULES = dict.fromkeys(__all__, ".records") | {
    "Difference": ".receipts",
    "DueTest": ".attention",
    "Event": ".receipts",
    "Figures": ".statistics",
    "Receipt": ".receipts",
    "Register": ".register",
    "SheetImport": ".receipts",
    "Stamp": ".receipts",
    "Statistics": ".statistics",
    "SuccessEstimate": ".success",
    "Task": ".attention",
    "estimate_success": ".success",
}

if not TYPE_CHECKING:
    __getattr__, __dir__ = lazy_names(__name__, _MODULES)
