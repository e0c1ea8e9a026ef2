"""A programme's own rules, priorities and limits, written in SQL."""

from organswap.policy.files import POLICIES, read_policy
from organswap.policy.policy import AppliedPolicy, Policy

__all__ = ["POLICIES", "AppliedPolicy", "Policy", "read_policy"]
