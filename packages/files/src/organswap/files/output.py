"""Output files that appear whole or not at all, and replace nothing unless asked."""

from __future__ import annotations

import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from organswap.files.content import StrPath
from organswap.files.errors import OrganswapError, setting


def check_writable(path: StrPath, replace: bool = False) -> None:
    """Raise now what ``new_file`` would raise at once, so that no long work is wasted."""
    with _disk_errors(path):
        _reserve(_target(path, replace)).unlink()


@contextmanager
def new_file(path: StrPath, replace: bool = False) -> Iterator[Path]:
    """A temporary file to write, which takes the name ``path`` once it is whole and on disk."""
    with _disk_errors(path):
        target = _target(path, replace)
        draft = _reserve(target)
        try:
            yield draft
            with draft.open("rb+") as written:
                os.fsync(written.fileno())
            if replace:
                with suppress(FileNotFoundError):  # a file of patients may have been made private
                    draft.chmod(target.stat().st_mode & 0o777)
                draft.replace(target)
            else:
                _claim(draft, target, path)
        finally:
            draft.unlink(missing_ok=True)


def write_bytes(path: StrPath, data: bytes, replace: bool = False) -> None:
    """Write a whole file."""
    with new_file(path, replace) as draft:
        draft.write_bytes(data)


def write_text(path: StrPath, text: str, replace: bool = False) -> None:
    """Write a whole file as UTF-8, with its line endings as given."""
    write_bytes(path, text.encode(errors="backslashreplace"), replace)


def _target(path: StrPath, replace: bool) -> Path:
    if Path(path).exists() and not Path(path).is_file():
        kind = "a folder" if Path(path).is_dir() else "a device or a pipe"
        raise OrganswapError(f"{path}: this is {kind}, not a file")
    if not replace and os.path.lexists(path):
        raise _exists(path)
    return Path(os.path.realpath(path))


def _reserve(target: Path) -> Path:
    draft = target.with_name(f".organswap-{os.urandom(6).hex()}{target.suffix}")
    draft.touch(exist_ok=False)
    return draft


def _claim(draft: Path, target: Path, path: StrPath) -> None:
    try:
        target.hardlink_to(draft)  # unlike a rename, fails if another process got there first
    except OSError:  # that, or a file system without links
        if target.exists():
            raise _exists(path) from None
        draft.rename(target)


def _exists(path: StrPath) -> OrganswapError:
    remedy = f"choose another name, or use {setting('replace', True)}"
    return OrganswapError(f"{path}: the file already exists; {remedy}")


@contextmanager
def _disk_errors(path: StrPath) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        missing = isinstance(error, FileNotFoundError) and not Path(path).parent.is_dir()
        cause = "its folder does not exist" if missing else error.strerror or str(error)
        raise OrganswapError(f"{path}: the file cannot be written ({cause})") from None
