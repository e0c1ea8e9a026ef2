"""Reading and writing files safely, for every package. Nothing here is public."""

from organswap.files.content import read_bytes as read_bytes
from organswap.files.output import check_writable as check_writable
from organswap.files.output import new_file as new_file
from organswap.files.output import write_bytes as write_bytes
from organswap.files.output import write_text as write_text
from organswap.files.safe_csv import csv_text as csv_text
from organswap.files.safe_csv import unguard as unguard
from organswap.files.tables import Table as Table
from organswap.files.tables import read_tables as read_tables
from organswap.files.text import decode as decode
from organswap.files.text import read_text as read_text
