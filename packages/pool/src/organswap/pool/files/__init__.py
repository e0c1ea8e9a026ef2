"""Reading and writing files safely, for every package."""

from organswap.pool.files.content import read_bytes
from organswap.pool.files.output import check_writable, new_file, write_bytes, write_text
from organswap.pool.files.safe_csv import csv_text, unguard, write_csv
from organswap.pool.files.tables import Table, read_tables
from organswap.pool.files.text import decode, read_text

__all__ = [
    "Table",
    "check_writable",
    "csv_text",
    "decode",
    "new_file",
    "read_bytes",
    "read_tables",
    "read_text",
    "unguard",
    "write_bytes",
    "write_csv",
    "write_text",
]
