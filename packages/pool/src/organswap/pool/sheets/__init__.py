"""A programme's own pairs, as a spreadsheet."""

from organswap.pool.sheets.read import read_sheet
from organswap.pool.sheets.template import write_template

__all__ = ["read_sheet", "write_template"]
