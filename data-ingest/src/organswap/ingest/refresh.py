"""Ingest: read files, build a profile on its base, and store it whole or not at all."""

from __future__ import annotations

import dataclasses
from collections.abc import Iterable, Sequence
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING

from organswap.ingest.assembly import own_profile, whole_profile
from organswap.ingest.catalogue import (
    check_database,
    is_bundled,
    load_profile,
    save_profile,
    store_bundled_profiles,
)
from organswap.ingest.comparison import Shift, compare_profiles
from organswap.ingest.findings import Reading
from organswap.ingest.gathering import gather
from organswap.ingest.precedence import Contest, choose
from organswap.ingest.profile import Profile
from organswap.ingest.statement import Statement
from organswap.pool import InputError

if TYPE_CHECKING:
    from organswap.store import Database

PathName = str | PathLike[str]


@dataclasses.dataclass(frozen=True, repr=False)
class Refresh:
    """The profile that an ingest made, and an account of how.

    ``shifts`` are from ``previous``: the profile of that name that was stored before, or else
    the base. ``left_out`` says, for each file that awaits a statement, what is missing.
    """

    profile: Profile
    previous: Profile
    shifts: list[Shift]
    readings: list[Reading]
    left_out: list[InputError]
    contests: list[Contest]

    def __repr__(self) -> str:
        return f"Refresh({self.profile.name!r}: {len(self.shifts)} distributions changed)"


def ingest(
    paths: PathName | Iterable[PathName],
    profile: str,
    *,
    base: str = "paper",
    database: Database | None = None,
    replace: bool = False,
    population: str | None = None,
    organ: str | None = None,
    year: int | None = None,
    vintage: str | None = None,
    encoding: str | None = None,
    manifest: PathName | None = None,
) -> Refresh:
    """Make a profile from files and folders, and store it if there is a ``database``.

    ``population``, ``organ`` and ``vintage`` describe the files that do not say; ``year`` picks
    one from those that have several. Repeating an ingest changes nothing; other figures under
    a name in use need ``replace``.
    """
    from organswap.ingest.recognition import read_files

    check_database(database)
    if is_bundled(profile, database):
        raise InputError(f"{profile!r} is a bundled profile; choose another name")
    named = [Path(paths)] if isinstance(paths, str | PathLike) else list(map(Path, paths))
    options = Statement(
        population and population.casefold(), organ and organ.casefold(), year, vintage, encoding
    )
    parent = load_profile(base, database)
    files = gather(named, options, Path(manifest) if manifest else None)
    wanted = {path: statement for path, statement in files.items() if not statement.ignore}
    readings, left_out = read_files(wanted, named)
    readings += [Reading((path,), "ignored by the manifest") for path in files.keys() - wanted]
    readings.sort(key=lambda reading: reading.files)
    winners, contests = choose(found for reading in readings for found in reading.findings)
    if not winners:
        raise _nothing_to_use(readings, left_out)
    made = whole_profile(own_profile(profile, winners, parent), parent)
    previous = (_store(made, database, replace) if database else None) or parent
    return Refresh(made, previous, compare_profiles(previous, made), readings, left_out, contests)


def _store(profile: Profile, database: Database, replace: bool) -> Profile | None:
    """Save a profile in one transaction, and return the one of that name before it."""
    with database.transaction():
        earlier = None
        if profile.name in database.profile_fingerprints():
            earlier = load_profile(profile.name, database)
        if earlier != profile:
            repeat = earlier is not None and earlier.fingerprint == profile.fingerprint
            save_profile(profile, database, replace=replace or repeat)
        store_bundled_profiles(database)
    return earlier


def _nothing_to_use(readings: Sequence[Reading], left_out: Sequence[InputError]) -> InputError:
    if left_out:
        return left_out[0]
    if len(readings) == 1:
        return InputError(f"{readings[0].description}; no profile was made", readings[0].files[0])
    lines = "".join(f"\n  {reading.files[0]}: {reading.description}" for reading in readings)
    return InputError(f"the files hold nothing to use, so no profile was made:{lines}")
