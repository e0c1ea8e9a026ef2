"""Profiles by name: the bundled ones, and those in a database."""

from __future__ import annotations

from typing import TYPE_CHECKING

from organswap.ingest.bundled import BASES, bundled_profile
from organswap.ingest.profile import COLUMNS, Profile
from organswap.pool import InputError

if TYPE_CHECKING:
    from organswap.store import Database


def load_profile(name: str, database: Database | None = None) -> Profile:
    """``paper``, ``saidman`` or ``us-recent``, or a profile that was ingested into a database."""
    if name in BASES:
        return bundled_profile(name)
    stored = database.load_profile(name) if database else None
    if stored is None:
        cause = f"there is no profile {name!r}; choose from {', '.join(list_profiles(database))}"
        raise InputError(cause, database.path if database else None)
    return Profile.from_tables(name, stored.base, {each: getattr(stored, each) for each in COLUMNS})


def list_profiles(database: Database | None = None) -> list[str]:
    """The names of the bundled profiles, then of those in the database."""
    stored = database.profile_fingerprints() if database else {}
    return [*BASES, *sorted(stored.keys() - BASES.keys())]


def save_profile(profile: Profile, database: Database, *, replace: bool) -> None:
    from organswap.store.profiles import StoredProfile

    stored = StoredProfile(profile.name, profile.base, profile.fingerprint, **profile.tables())
    database.save_profile(stored, replace=replace)


def store_bundled_profiles(database: Database) -> None:
    """Make the bundled profiles visible to SQL, unless they already are."""
    with database.transaction():
        stored = database.profile_fingerprints()
        for profile in map(bundled_profile, BASES):
            if stored.get(profile.name) != profile.fingerprint:
                save_profile(profile, database, replace=True)
