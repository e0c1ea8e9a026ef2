"""Moved to ``organswap.pool.reading``."""

from organswap.pool.formats.names import is_pool_file as is_pool_file
