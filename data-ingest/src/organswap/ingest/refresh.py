"""Ingest: read files, build a profile on its base, and store it whole or not at all."""

from __future__ import annotations

import dataclasses
from collections.abc import Iterable, Sequence
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING

from organswap.files.errors import setting
from organswap.ingest.assembly import own_profile, whole_profile
from organswap.ingest.catalogue import (
    check_database,
    is_bundled,
    load_profile,
    save_profile,
    store_bundled_profiles,
)
from organswap.ingest.comparison import Shift, compare_profiles
from organswap.ingest.dating import dated_by_name
from organswap.ingest.findings import Reading
from organswap.ingest.gathering import gather
from organswap.ingest.precedence import Contest, choose
from organswap.ingest.profile import Profile, Source
from organswap.ingest.selection import without_selected
from organswap.ingest.statement import Statement
from organswap.pool import InputError, Notice
from organswap.pool.arguments import expect, expect_path, several
from organswap.pool.provenance import last_year

if TYPE_CHECKING:
    from organswap.store import Database

PathName = str | PathLike[str]
_NEWEST = "us-recent"
"""The bundled profile with the newest tables of the kinds that ``paper`` has."""


@dataclasses.dataclass(frozen=True, repr=False)
class Refresh:
    """The profile that an ingest made, and an account of how.

    Attributes:
        profile: The new profile, with what it inherits.
        previous: The profile of that name that was stored before, or else the base.
        shifts: What changed from ``previous``, largest first.
        readings: What each file was read as: its ``files``, ``description`` and ``findings``.
        left_out: For each file that awaits a statement, what is missing.
        contests: Where two files gave one distribution: its ``key``, the ``winner``, the
            ``loser`` and the ``reason``.
    """

    profile: Profile
    previous: Profile
    shifts: list[Shift]
    readings: list[Reading]
    left_out: list[InputError]
    contests: list[Contest]

    @property
    def warnings(self) -> list[InputError]:
        """What the user should know of the files that were used, each with its file and place."""
        return [warning for reading in self.readings for warning in reading.warnings]

    @property
    def notices(self) -> list[Notice]:
        """The profile's old sources, and the inherited tables of which a newer one is bundled."""
        return [*self.profile.notices, *_outdated(self.profile)]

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
    living_donor_blood_types: bool = False,
) -> Refresh:
    """Make a profile from agency files, and store it if there is a database.

    Repeating an ingest changes nothing. A refusal leaves the database as it was.

    Args:
        paths: A file or a folder, or several: OPTN, Census, NHANES, CDC or long-form tables.
        profile: The name of the new profile.
        base: The name of the profile that gives what the files lack. The result's ``notices`` say
            where those figures are old.
        database: Where to store the profile, and to find a base that is not bundled.
        replace: Whether other figures may take the place of a stored profile of that name.
        population: ``waitlist``, ``living-donors`` or ``recipients``, for OPTN files that do not
            say whom they count.
        organ: ``kidney``, ``liver``, ``all`` or another organ, for OPTN files that do not say.
        year: The year to take from files that have several. By default the newest sound one.
        vintage: The date of files that carry none. By default any date in their names.
        encoding: The encoding of text files that are neither Unicode nor Windows-1252.
        manifest: A TOML file that states these things file by file, as well as any
            ``manifest.toml`` beside the files.
        living_donor_blood_types: Whether to take donors' blood types from OPTN's living donors,
            who were selected for them. Otherwise they are taken only from a file named alone.

    Returns:
        The profile, what each file was read as, and what changed.

    Raises:
        InputError: If a file is missing, damaged or holds nothing to use, the name is that of a
            bundled profile or is in use, or an argument is of the wrong type.
    """
    from organswap.ingest.recognition import read_files

    check_database(database)
    if is_bundled(expect(profile, str, "profile"), database):
        raise InputError(f"{profile!r} is a bundled profile; choose another name")
    given = several(paths)
    for path in given:
        expect_path(path, "each of paths")
    if manifest is not None:
        expect_path(manifest, "manifest")
    named = list(map(Path, given))
    options = Statement.of_options(
        population, organ, year, vintage, encoding, living_donor_blood_types
    )
    parent = load_profile(base, database)
    files = gather(named, options, Path(manifest) if manifest else None)
    wanted = {path: statement for path, statement in files.items() if not statement.ignore}
    readings, left_out = read_files(wanted, named)
    alone = len(files) == 1 and set(named) == set(files)
    readings = [
        without_selected(dated_by_name(each), files[each.files[0]].living_donor_blood_types, alone)
        for each in readings
    ]
    readings += [Reading((path,), "ignored by the manifest") for path in files.keys() - wanted]
    readings.sort(key=lambda reading: reading.files)
    winners, contests = choose(found for reading in readings for found in reading.findings)
    if not winners:
        raise _nothing_to_use(readings, left_out)
    made = whole_profile(own_profile(profile, winners, parent), parent)
    previous = (_store(made, database, replace) if database else None) or parent
    return Refresh(made, previous, compare_profiles(previous, made), readings, left_out, contests)


def _outdated(profile: Profile) -> list[Notice]:
    """A notice of the tables that came from the paper, though ``us-recent`` has newer ones."""
    recent = load_profile(_NEWEST)
    outdated = []
    for key, sources in profile.sources.items():
        if recent.has(*key) and all(each.inherited_from == "paper" for each in sources):
            year = _year(sources)
            newer = _year(recent.sources[recent.distribution(*key).key])
            if newer > year:
                outdated.append(f"{key} ({newer}, not {year or 'undated'})")
    if not outdated:
        return []
    text = (
        f"{_NEWEST} has newer figures than those inherited from paper: {', '.join(outdated)}. "
        f"To inherit those, use {setting('base', _NEWEST)}."
    )
    return [Notice("newer-source", "look", text)]


def _year(sources: Iterable[Source]) -> int:
    return max(last_year(source.vintage) or 0 for source in sources)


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
