"""A programme's own rules, priorities and limits, written in SQL."""

from typing import TYPE_CHECKING

from organswap.files.lazy import lazy_names

if TYPE_CHECKING:
    from organswap.policy.files import POLICIES, read_policy
    from organswap.policy.policy import Policy
    from organswap.policy.released import AppliedPolicy
else:
    __getattr__, __dir__ = lazy_names(
        __name__,
        {
            "AppliedPolicy": ".released",
            "POLICIES": ".files",
            "Policy": ".policy",
            "read_policy": ".files",
        },
    )

__all__ = ["POLICIES", "AppliedPolicy", "Policy", "read_policy"]
