"""Reading and writing files safely, for every package. Nothing here is public."""

from organswap.pool.files.content import read_bytes as read_bytes
from organswap.pool.files.output import check_writable as check_writable
from organswap.pool.files.output import new_file as new_file
from organswap.pool.files.output import write_bytes as write_bytes
from organswap.pool.files.output import write_text as write_text
from organswap.pool.files.safe_csv import csv_text as csv_text
from organswap.pool.files.safe_csv import unguard as unguard
from organswap.pool.files.tables import Table as Table
from organswap.pool.files.tables import read_tables as read_tables
from organswap.pool.files.text import decode as decode
from organswap.pool.files.text import read_text as read_text
