"""The files to read, each with what the options and manifests state about it."""

from __future__ import annotations

import os
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from organswap.ingest.manifest import MANIFEST, Manifest
from organswap.ingest.statement import Statement
from organswap.pool import InputError

# Hidden files, Excel's lock files, what a Mac adds to a ZIP archive, and our own databases.
_LITTER = (".", "~$", "__MACOSX")
_DATABASES = (".duckdb", ".duckdb.wal")


def gather(
    paths: Sequence[Path], options: Statement, manifest: Path | None
) -> dict[Path, Statement]:
    """A nearer manifest overrides one further up, and the one named overrides them all."""
    roots: dict[Path, Path] = {}
    seen = set()
    for path in paths:
        if not path.exists():
            raise InputError("no such file or folder", path)
    for path in sorted(paths, key=Path.is_dir):
        for file in _walk(path) if path.is_dir() else [path]:
            if file.name != MANIFEST and file != manifest and file.resolve() not in seen:
                seen.add(file.resolve())
                roots[file] = path if path.is_dir() else path.parent
    if not roots:
        raise InputError("there are no files to read", paths[0] if paths else None)
    if len(roots) == 1:
        # Said of a single file, a year also dates it.
        vintage = options.vintage or (str(options.year) if options.year else None)
        options = replace(options, vintage=vintage, insists=True)
    manifests: dict[Path, Manifest] = {}
    statements = {}
    for file, root in sorted(roots.items()):
        beside = [each / MANIFEST for each in reversed(file.parents) if each.is_relative_to(root)]
        statement = options
        for path in [*filter(Path.is_file, beside), *([manifest] if manifest else [])]:
            if path not in manifests:
                manifests[path] = Manifest.read(path, list(roots))
            statement = manifests[path].apply(file, statement)
        statements[file] = statement
    return statements


def _walk(folder: Path) -> Iterator[Path]:
    def refuse(error: OSError) -> None:
        raise InputError(f"cannot read the folder: {error.strerror}", error.filename)

    for parent, folders, names in os.walk(folder, onerror=refuse):
        folders[:] = [name for name in folders if not name.startswith(_LITTER)]
        for name in names:
            path = Path(parent, name)
            if not name.startswith(_LITTER) and not name.endswith(_DATABASES) and path.is_file():
                yield path
