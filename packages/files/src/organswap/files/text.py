"""The one place where bytes become text."""

from __future__ import annotations

import codecs
import io
import re
from collections.abc import Iterable, Iterator
from itertools import chain

from organswap.files import limits
from organswap.files.content import StrPath, read_blocks
from organswap.files.errors import InputError, quoted, warn

NO_VALUE = "#NO VALUE!"
"""What stands in a workbook's cell whose formula was never calculated."""
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_ZERO_PATTERNS = {
    (False, True, True, True): "utf-32-le",
    (True, True, True, False): "utf-32-be",
    (False, True, False, True): "utf-16-le",
    (True, False, True, False): "utf-16-be",
}
_WINDOWS = "cp1252"
_ADVICE = "save the file as UTF-8, or name its encoding"


def read_text(path: StrPath, encoding: str | None = None) -> str:
    """The whole text of a file."""
    return "".join(decode_blocks(read_blocks(path, limits.DOCUMENT_BYTES), path, encoding))


def decode(data: bytes, file: StrPath, encoding: str | None = None) -> str:
    """The text of a file's bytes."""
    return "".join(decode_blocks([data], file, encoding))


def stream_text(path: StrPath, encoding: str | None = None) -> Iterator[str]:
    """The text of a file that may be too large to hold, piece by piece."""
    return decode_blocks(read_blocks(path, limits.STREAM_BYTES), path, encoding)


def decode_blocks(
    blocks: Iterable[bytes], file: StrPath, encoding: str | None = None
) -> Iterator[str]:
    """Text with ``\\n`` for every line ending, and without a byte-order mark.

    A mark decides the encoding, then ``encoding``, then the zero bytes of UTF-16 and UTF-32.
    Anything else is UTF-8 if it can be, or else Windows-1252, with a warning.
    """
    blocks = iter(blocks)
    first = next(blocks, b"")
    known = _known_encoding(first, file, encoding)
    decoder = codecs.getincrementaldecoder(known or "utf-8")()
    newlines = io.IncrementalNewlineDecoder(None, translate=True)
    may_be_windows, line, start = known is None, 1, True
    for block in chain([first], blocks, [b""]):
        try:
            text = decoder.decode(block, final=not block)
            may_be_windows = may_be_windows and text.isascii()
        except UnicodeDecodeError as error:
            before = error.object[: error.start]
            place = f"line {line + before.count(10)}"
            if not (may_be_windows and before.isascii() and _is_windows(error.object)):
                cause = f"the text is not valid {known or 'UTF-8'}; {_ADVICE}"
                raise InputError(cause, file, place) from None
            known, may_be_windows = _WINDOWS, False
            decoder = codecs.getincrementaldecoder(known)()
            text = decoder.decode(error.object)
            _warn_of_guess(text, error.start, f"{file}, {place}")
        except UnicodeError:
            raise InputError(f"the text is not valid {known}; {_ADVICE}", file) from None
        if "\x00" in text:
            line += text.count("\n", 0, text.index("\x00"))
            raise InputError("this is not text: it has a zero byte", file, f"line {line}")
        text = newlines.decode(text.lstrip("\ufeff") if start else text, final=not block)
        line, start = line + text.count("\n"), False
        if text:
            yield text


def _known_encoding(start: bytes, file: StrPath, stated: str | None) -> str | None:
    marked = next((name for mark, name in _MARKS if start.startswith(mark)), None)
    if stated is not None:
        try:
            "a".encode(stated)
        except (LookupError, ValueError):
            raise InputError(f"there is no text encoding named {quoted(stated)}", file) from None
    a, b, c, d = (byte == 0 for byte in start[:4].ljust(4))
    return marked or stated or _ZERO_PATTERNS.get((a, b, c, d))


def _is_windows(data: bytes) -> bool:
    return re.search(rb"[\x00-\x08\x81\x8d\x8f\x90\x9d]", data) is None


def _warn_of_guess(text: str, position: int, where: str) -> None:
    line = text[text.rfind("\n", 0, position) + 1 : position + 12].splitlines()[0]
    warn(
        f"{where}: not UTF-8, so read as Windows-1252 ({quoted(line[-30:])}); "
        f"if that is wrong, {_ADVICE}"
    )
