"""Files that come from the browser, and files that go to it."""

from __future__ import annotations

import io
import re
import secrets
import tempfile
import threading
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING

from flask import Response, abort, request, send_file

from organswap.web.site import site

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MOST_BYTES = 256 << 20
"""The most that one form may upload."""
_NAME_BYTES = 200
_UNSAFE = re.compile(r'[\x00-\x1f\x7f/\\:*?"<>|]')
"""What some file system does not allow in a name."""
_PAGE_POLICY = (
    "default-src 'none'; style-src 'unsafe-inline'; img-src data:; frame-ancestors 'none'"
)
_drawing = threading.Lock()  # Matplotlib's fonts are shared, and not safe for two threads


def new_upload() -> Path:
    """An empty folder for the files of one form. Its name is its key."""
    folder = site().folder / secrets.token_hex(8)
    folder.mkdir()
    return folder


def upload_folder(key: str) -> Path:
    """The folder of an earlier upload."""
    folder = site().folder / key
    if not (key.isascii() and key.isalnum() and folder.is_dir()):
        abort(404, "This file was held only until organswap was stopped.")
    return folder


def save_files(field: str, folder: Path) -> list[Path]:
    """Keep the files of a field under their own names, from which readers learn their format."""
    paths = []
    for file in filter(None, request.files.getlist(field)):
        paths.append(folder / safe_name(file.filename or ""))
        file.save(paths[-1])
    return paths


def safe_name(name: str) -> str:
    """A name for a file, which cannot lead out of its folder. A long one keeps its end."""
    plain = _UNSAFE.sub("_", name).encode(errors="replace")[-_NAME_BYTES:].decode(errors="ignore")
    return plain.strip(". ") or "file"


def download(name: str, write: Callable[[Path], object]) -> Response:
    """The file that an operation writes, for the browser to save."""
    with tempfile.TemporaryDirectory(dir=site().folder) as folder:
        file = Path(folder, safe_name(name))
        write(file)
        return sent(file)


def sent(file: Path, *, to_view: bool = False) -> Response:
    """A file for the browser to save, or if it is a page, ``to_view`` and print."""
    content = io.BytesIO(file.read_bytes())
    response = send_file(content, download_name=file.name, as_attachment=not to_view)
    response.headers["Content-Security-Policy"] = _PAGE_POLICY
    return response


def picture(draw: Callable[[Axes], object], size: tuple[float, float] = (6.4, 3.8)) -> Response:
    """A plot as an image, of a size in inches."""
    from matplotlib.figure import Figure

    content = io.BytesIO()
    with _drawing:
        figure = Figure(figsize=size, layout="constrained")
        axes = figure.subplots()
        axes.spines[["top", "right"]].set_visible(False)
        draw(axes)
        figure.savefig(content, format="png", dpi=160)
    return Response(content.getvalue(), mimetype="image/png")
