"""The bytes of a file, unpacked and held to a limit."""

from __future__ import annotations

import gzip
import lzma
import os
import zlib
from collections.abc import Generator, Iterator
from contextlib import closing
from io import BufferedReader
from os import PathLike
from pathlib import Path

from organswap.files import limits
from organswap.files.errors import InputError

StrPath = str | PathLike[str]

BLOCK_BYTES = 1 << 18
COMPRESSIONS = (".gz", ".xz")
_START_BYTES = 1 << 16
_XZ_MEMORY = 256 << 20


def plain_name(path: StrPath) -> Path:
    """The path without a compression suffix."""
    path = Path(path)
    return path.with_suffix("") if path.suffix.lower() in COMPRESSIONS else path


def read_blocks(path: StrPath, limit: int) -> Generator[bytes]:
    """A file piece by piece. gzip and xz are known by their first bytes, whatever the name."""
    total = 0
    try:
        with Path(path).open("rb") as raw:
            for block in _unpacked(raw):
                total += len(block)
                if total > limit:
                    raise limits.too_large(limit, path)
                yield block
    except EOFError:
        raise InputError("the compressed file is cut off", path) from None
    except (gzip.BadGzipFile, lzma.LZMAError, zlib.error) as error:
        raise InputError(f"the compressed file is damaged ({error})", path) from None
    except OSError as error:
        raise unreadable(path, error) from None


def read_bytes(path: StrPath, limit: int = limits.DOCUMENT_BYTES) -> bytes:
    """The whole of a file, unpacked."""
    return b"".join(read_blocks(path, limit))


def read_start(path: StrPath) -> bytes:
    """Enough of a file, unpacked, to tell what it is."""
    with closing(read_blocks(path, limits.STREAM_BYTES)) as blocks:
        start = b""
        while len(start) < _START_BYTES and (block := next(blocks, b"")):
            start += block
        return start[:_START_BYTES]


def file_beside(path: StrPath, suffix: str) -> Path | None:
    """The file of the same name with another suffix, packed like ``path`` if there is a choice."""
    plain = plain_name(path)
    own = Path(path).name.removeprefix(plain.name)
    endings = (
        case(suffix) + end for end in (own, "", *COMPRESSIONS) for case in (str.lower, str.upper)
    )
    return next(filter(os.path.lexists, (plain.with_suffix(end) for end in endings)), None)


def unreadable(path: StrPath, error: OSError) -> InputError:
    """Why a file cannot be opened or read."""
    if isinstance(error, FileNotFoundError):
        return InputError("there is no such file", path)
    if Path(path).is_dir():
        return InputError("this is a folder, not a file", path)
    return InputError(f"the file cannot be read ({error.strerror or error})", path)


def _unpacked(raw: BufferedReader) -> Iterator[bytes]:
    magic = raw.peek(6)
    if magic.startswith(b"\xfd7zXZ\x00"):
        return _xz_blocks(raw)
    stream = gzip.GzipFile(fileobj=raw) if magic.startswith(b"\x1f\x8b") else raw
    return iter(lambda: stream.read(BLOCK_BYTES), b"")


def _xz_blocks(raw: BufferedReader) -> Iterator[bytes]:
    # lzma.open sets no limit on the dictionary that a header asks for, and ends in silence at a
    # damaged second stream.
    packed = b""
    while packed := packed or raw.read(BLOCK_BYTES):
        if not (packed := packed.lstrip(b"\x00")):
            continue
        unpacker = lzma.LZMADecompressor(lzma.FORMAT_XZ, _XZ_MEMORY)
        while not unpacker.eof:
            if unpacker.needs_input and not (packed := packed or raw.read(BLOCK_BYTES)):
                raise EOFError
            if block := unpacker.decompress(packed, BLOCK_BYTES):
                yield block
            packed = b""
        packed = unpacker.unused_data
