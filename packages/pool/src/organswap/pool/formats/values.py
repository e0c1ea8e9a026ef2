"""Moved to ``organswap.pool.convert.values``."""

from organswap.pool.convert.values import as_id as as_id
from organswap.pool.convert.values import as_number as as_number
