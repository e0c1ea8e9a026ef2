"""Clearing by an ordered list of priorities."""

from organswap.models.priorities.clearing import clear_by_priorities
from organswap.models.priorities.names import PRIORITIES

__all__ = ["PRIORITIES", "clear_by_priorities"]
