"""Released names of this package that now live in ``organswap.formats``."""

import organswap.pool.rules as rules
from organswap.formats import read_clearing, read_pool, write_pool, write_template

__all__ = ["read_clearing", "read_pool", "rules", "write_pool", "write_template"]
