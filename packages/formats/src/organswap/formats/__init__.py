"""Reading and writing pools: files of arcs, a programme's spreadsheets, and result files."""

from typing import TYPE_CHECKING

from organswap.files.lazy import lazy_names
from organswap.formats.reading import check_sheet, read_pool
from organswap.formats.sheets.checking import SheetCheck, SheetColumn, sheet_cells
from organswap.formats.sheets.faults import SheetError, SheetFault
from organswap.formats.sheets.options import SheetOptions

if TYPE_CHECKING:
    from organswap.formats.pool_files.result import read_clearing
    from organswap.formats.pool_files.write import write_pool
    from organswap.formats.sheets.headings import column_names
    from organswap.formats.sheets.template import write_template
else:
    __getattr__, __dir__ = lazy_names(
        __name__,
        {
            "column_names": ".sheets.headings",
            "read_clearing": ".pool_files.result",
            "write_pool": ".pool_files.write",
            "write_template": ".sheets.template",
        },
    )

__all__ = [
    "SheetCheck",
    "SheetColumn",
    "SheetError",
    "SheetFault",
    "SheetOptions",
    "check_sheet",
    "column_names",
    "read_clearing",
    "read_pool",
    "sheet_cells",
    "write_pool",
    "write_template",
]
