"""Profiles by name: the bundled ones, and those in a database."""

from __future__ import annotations

from typing import TYPE_CHECKING

from organswap.ingest.bundled import BASES, bundled_profile
from organswap.ingest.profile import COLUMNS, Profile
from organswap.pool import InputError
from organswap.pool.arguments import expect

if TYPE_CHECKING:
    from organswap.store import Database

# Only these names were always kept from users. A database may hold a profile of its user's own
# under a name that was bundled later, and there the name goes on meaning theirs.
_ALWAYS_BUNDLED = ("paper", "saidman", "us-recent")


def load_profile(name: str, database: Database | None = None) -> Profile:
    """A profile by name.

    Args:
        name: ``paper``, ``saidman``, ``us-recent``, ``us-screened``, ``us-kpd`` or ``uk-2022``,
            or the name of a profile that was ingested into the database.
        database: Where to look for a profile that is not bundled.

    Returns:
        The whole profile, with what it inherits from its base.

    Raises:
        InputError: If there is no such profile, or an argument is of the wrong type.
    """
    expect(name, str, "the name of a profile")
    check_database(database)
    if is_bundled(name, database):
        return bundled_profile(name)
    stored = database.load_profile(name) if database else None
    if stored is None:
        cause = f"there is no profile {name!r}; choose from {', '.join(list_profiles(database))}"
        raise InputError(cause, database.path if database else None)
    return Profile.from_tables(name, stored.base, {each: getattr(stored, each) for each in COLUMNS})


def list_profiles(database: Database | None = None) -> list[str]:
    """The names that ``load_profile`` takes.

    Args:
        database: A database whose ingested profiles are listed too.

    Returns:
        The bundled profiles, then those in the database in alphabetical order.

    Raises:
        InputError: If ``database`` is not a ``Database``.
    """
    check_database(database)
    stored = database.profile_fingerprints() if database else {}
    return [*BASES, *sorted(stored.keys() - BASES.keys())]


def is_bundled(name: str, database: Database | None) -> bool:
    """Whether the name means a bundled profile in this database."""
    if name not in BASES or name in _ALWAYS_BUNDLED or database is None:
        return name in BASES
    if not database.path.exists():  # asking would set up an empty database, which takes time
        return True
    stored = database.profile_fingerprints().get(name)
    return stored in (None, bundled_profile(name).fingerprint)


def check_database(database: object) -> None:
    if database is not None:
        from organswap.store import Database

        expect(database, Database, "database", "open one with Database(path)")


def save_profile(profile: Profile, database: Database, *, replace: bool) -> None:
    from organswap.store.profiles import StoredProfile

    stored = StoredProfile(profile.name, profile.base, profile.fingerprint, **profile.tables())
    database.save_profile(stored, replace=replace)


def store_bundled_profiles(database: Database) -> None:
    """Make the bundled profiles visible to SQL, unless they already are."""
    with database.transaction():
        stored = database.profile_fingerprints()
        for profile in map(bundled_profile, BASES):
            differs = stored.get(profile.name) != profile.fingerprint
            if differs and is_bundled(profile.name, database):
                save_profile(profile, database, replace=True)
