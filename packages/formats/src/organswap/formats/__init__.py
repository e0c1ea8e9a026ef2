"""Reading and writing pools: files of arcs, a programme's spreadsheets, and result files."""

from typing import TYPE_CHECKING

from organswap.files.lazy import lazy_names
from organswap.formats.reading import read_pool

if TYPE_CHECKING:
    from organswap.formats.pool_files.result import read_clearing
    from organswap.formats.pool_files.write import write_pool
    from organswap.formats.sheets.template import write_template
else:
    __getattr__, __dir__ = lazy_names(
        __name__,
        {
            "read_clearing": ".pool_files.result",
            "write_pool": ".pool_files.write",
            "write_template": ".sheets.template",
        },
    )

__all__ = ["read_clearing", "read_pool", "write_pool", "write_template"]
