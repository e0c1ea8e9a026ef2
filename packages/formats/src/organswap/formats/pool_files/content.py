"""What a file's first bytes or lines show it to be."""

from __future__ import annotations

import io
import re
import warnings
import zipfile
from contextlib import suppress

from organswap.files import limits
from organswap.files.content import StrPath, read_bytes, read_start
from organswap.files.errors import InputError, OrganswapWarning, setting
from organswap.files.tables import WORKBOOK_STARTS
from organswap.files.text import stream_text
from organswap.formats.pool_files.names import TABLE, WHAT_WORKS

_NUMBER = r"[ \t]+[-+0-9.eE]+"
_SIGNATURES = {
    "graphml": r"<(?s:.{0,4000}?)(?:(?<=<)|(?<=:))graphml\b",
    "xml": r"<[?!]?(?:xml\b|data\b|--|DOCTYPE data)",
    "json": r'\{\s*["}]',
    "wmd": r"(?:#.*\s+){0,30}#\s*(?i:DATA TYPE|NUMBER ALTERNATIVES|ALTERNATIVE NAME 1)\s*:"
    r"|\d+ *, *\d+[ ,]*\n\s*1 *, *(?i:pair|altru|altur)",
    "yaml": r"(?:(?:#|---|%YAML).*\s+){0,30}(?:schema|data|donors|recipients):",
    "lists": r"(?:\d+\s+){4}\[\s*\[",
    "input": rf"\d+[ \t]+\d+[ \t]*\n\s*(?:\d+|-1)(?:{_NUMBER}){{2}}(?:(?:{_NUMBER}){{2}})?[ \t]*\n",
}
_OTHER_TEXTS = {
    "a web page": r"(?i)<(?:!DOCTYPE )?html",
    "a list in brackets": r"\[\s*[\[{]",
    "a Graphviz graph": r"(?:strict\s+)?(?:di)?graph\b[^\n\[,]*\{",
    "a GML graph": r"(?:Creator.*\s+)?(?:Version.*\s+)?graph\s*\[",
    "a Pajek network": r"(?i)\*(?:vertices|network)",
    "a Matrix Market file": r"%%MatrixMarket",
    "a DIMACS graph": r"(?:c .*\s+){0,50}p [a-z]+ \d+ \d+",
    "a Git LFS pointer, in place of the file itself": r"version https://git-lfs",
}
_OTHER_BYTES = {
    "a PDF document": rb"%PDF",
    "a picture": rb"\x89PNG|\xff\xd8\xff|GIF8[79]a",
    f"a DuckDB database; name it with {setting('database')}, and a pool by name": rb"(?s).{8}DUCK",
    "an SQLite database": rb"SQLite format",
    "a bzip2, zstd or 7z archive; unpack it": rb"BZh\d1AY|\x28\xb5\x2f\xfd|7z\xbc",
    "a NumPy array; load it, and use Pool.from_matrix": rb"\x93NUMPY",
    "a Python pickle, which is not safe to open": rb"\x80[\x02-\x05]",
}
_ENOUGH_LINES = 5


def content_format(path: StrPath, encoding: str | None) -> str:
    """The format that a file's start shows, which may be ``TABLE``. Other files are refused."""
    start = read_start(path)
    if start.startswith(b"PAR1") and not start[4:5].isalnum():
        return "parquet"
    if start.startswith(WORKBOOK_STARTS):
        _refuse_plain_archive(path)
        return TABLE
    for what, magic in _OTHER_BYTES.items():
        if re.match(magic, start):
            raise unrecognised(what, path)
    text = first_lines(path, encoding)[0].lstrip()
    if not text:
        raise InputError("the file is empty", path)
    for name, signature in _SIGNATURES.items():
        if re.match(signature, text):
            return name
    for what, signature in _OTHER_TEXTS.items():
        if re.match(signature, text):
            raise unrecognised(what, path)
    return TABLE


def first_lines(path: StrPath, encoding: str | None) -> tuple[str, bool]:
    """The first lines of a text file, and whether they are all of it."""
    text = ""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", OrganswapWarning)  # its reader will say the same
        for piece in stream_text(path, encoding):
            if text.count("\n") >= _ENOUGH_LINES or len(text) > limits.LINE_BYTES:
                return text[: text.rfind("\n") + 1 or None], False
            text += piece
    return text if text.endswith("\n") else text + "\n", True


def unrecognised(looks_like: str, path: StrPath) -> InputError:
    """The refusal of a file that fits no format."""
    return InputError(f"this is no pool file: it looks like {looks_like}. {WHAT_WORKS}", path)


def _refuse_plain_archive(path: StrPath) -> None:
    with suppress(zipfile.BadZipFile, NotImplementedError, UnicodeError, OSError):
        names = zipfile.ZipFile(io.BytesIO(read_bytes(path))).namelist()
        if not any(name.startswith("xl/") or name == "content.xml" for name in names):
            is_word = any(name.startswith("word/") for name in names)
            raise unrecognised("a Word document" if is_word else "a zip archive; unpack it", path)
