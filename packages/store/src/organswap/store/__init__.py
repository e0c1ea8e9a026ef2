"""The DuckDB file that holds profiles, pools, clearings and simulations."""

from organswap.store.database import Database

__all__ = ["Database"]
