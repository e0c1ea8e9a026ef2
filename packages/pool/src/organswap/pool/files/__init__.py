"""Reading and writing files safely, for every package."""

from organswap.pool.files.content import read_bytes
from organswap.pool.files.text import decode, read_text

__all__ = ["decode", "read_bytes", "read_text"]
