"""Pool files."""

from organswap.pool.formats.read import read_pool

__all__ = ["read_pool"]
