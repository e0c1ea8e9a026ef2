"""A programme's own rules, priorities and limits, written in SQL."""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from organswap.policy.files import POLICIES, read_policy
    from organswap.policy.policy import AppliedPolicy, Policy

__all__ = ["POLICIES", "AppliedPolicy", "Policy", "read_policy"]

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        # Loaded at first use, as a clearing with no policy passes through this package too.
        if name not in __all__:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        module = "policy" if name.endswith("Policy") else "files"
        return getattr(import_module(f"{__name__}.{module}"), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
