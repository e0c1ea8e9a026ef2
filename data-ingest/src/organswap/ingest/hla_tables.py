"""The WHO's tables of HLA alleles, which the user fetches, as we may not pass them on."""

from __future__ import annotations

from collections.abc import Iterable
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING

from organswap.files.errors import InputError, warn
from organswap.pool.arguments import expect_path, several

if TYPE_CHECKING:
    from organswap.rules import HlaTables

PathName = str | PathLike[str]

_ENDINGS = ("", ".txt", ".new", ".gz", ".xz", ".csv")
"""The files of a folder that are looked into. The release's other files can be very large."""


def find_hla_tables(paths: PathName | Iterable[PathName]) -> dict[Path, str]:
    """Which of some files, or of those in some folders, are the WHO's tables, by their content.

    Args:
        paths: A file or a folder, or several.

    Returns:
        For each such file, the name that the WHO gives it.

    Raises:
        InputError: If a path names nothing.
    """
    from organswap.rules.hla.who import who_kind

    found = {}
    for given in several(paths):
        expect_path(given, "each of paths")
        path = Path(given)
        if not path.exists():
            raise InputError("no such file or folder", path)
        files = [path]
        if path.is_dir():
            # Not those further down: a release keeps the tables of before 2026 in a folder there.
            inside = sorted(path.iterdir()) + sorted(path.glob("wmda/*"))
            files = [each for each in inside if each.is_file() and each.suffix.lower() in _ENDINGS]
        for file in files:
            if not file.name.startswith(".") and (kind := who_kind(file)):
                found[file] = kind
    return found


def read_hla_tables(paths: PathName | Iterable[PathName]) -> HlaTables:
    """Read one release of the WHO's tables of HLA alleles and their antigens.

    Args:
        paths: The files, or their folder: ``rel_dna_ser.txt``, and if possible ``hla_nom_p.txt``
            and ``rel_ser_ser.txt``. They are in the folder ``wmda`` of IPD-IMGT/HLA.

    Returns:
        The tables, for the option ``hla_tables`` of ``read_pool``.

    Raises:
        InputError: If the first file is missing, one is damaged, or they are of different releases.
    """
    from organswap.rules.hla import who

    given = list(several(paths))
    files: dict[str, who.WhoFile] = {}
    places: dict[str, Path] = {}
    for path, kind in find_hla_tables(given).items():
        if kind in places and not places[kind].samefile(path):
            raise InputError(f"this is {kind}, and so is {places[kind]}; give only one", path)
        places[kind] = path
        files[kind] = who.read_who_file(path, kind)
    if who.SEROLOGY not in files:
        cause = f"the WHO's table of alleles and their antigens, {who.SEROLOGY}, is not here"
        raise InputError(cause, given[0] if given else None)

    release = files[who.SEROLOGY].release
    if not release:
        cause = "no line '# version:' names the release; keep the file's first lines"
        raise InputError(cause, places[who.SEROLOGY])
    for kind, file in files.items():
        if file.release not in ("", release):
            cause = f"this is of {file.release}, but {who.SEROLOGY} is of {release}"
            raise InputError(cause, places[kind])
    if who.P_GROUPS not in files:
        warn(f"Without {who.P_GROUPS}, a rare DPB1 allele still counts as any DP.")
    alleles = who.who_alleles(files)
    if not alleles:
        raise InputError("no allele is of a gene that a crossmatch uses", places[who.SEROLOGY])
    return who.HlaTables(release, {who.name_of_key(key): facts for key, facts in alleles.items()})
