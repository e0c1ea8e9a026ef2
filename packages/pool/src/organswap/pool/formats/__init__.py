"""Pool files, and result files."""

from organswap.pool.formats.read import is_pool_file

__all__ = ["is_pool_file"]
