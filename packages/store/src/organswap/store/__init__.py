"""The DuckDB file that holds profiles, pools, clearings and simulations."""

from organswap.store.database import Database
from organswap.store.profiles import StoredProfile

__all__ = ["Database", "StoredProfile"]
