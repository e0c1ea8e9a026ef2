"""Making, listing and comparing demographic profiles."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

from organswap.workspace.base import Operations, PathName

if TYPE_CHECKING:
    from organswap.ingest import Profile, Refresh, Shift


class Profiles(Operations):
    """The operations on profiles."""

    def ingest(self, paths: PathName | Iterable[PathName], profile: str, **options: Any) -> Refresh:
        """Make a profile from agency files, and store it.

        Args:
            paths: A file or a folder, or several: OPTN, Census, NHANES, CDC or long-form tables.
            profile: The name of the new profile.
            **options: The keywords of ``organswap.ingest.ingest``, such as ``base`` and
                ``replace``.

        Returns:
            The profile, what each file was read as, and what changed.

        Raises:
            InputError: A file is missing, damaged or holds nothing to use, or the name is taken.
        """
        from organswap.ingest import ingest

        return ingest(paths, profile, database=self.database, **options)

    def profile(self, name: str) -> Profile:
        """A bundled or an ingested profile.

        Args:
            name: The profile's name.

        Returns:
            The whole profile, with what it inherits from its base.

        Raises:
            InputError: There is no such profile.
        """
        from organswap.ingest import load_profile

        return load_profile(name, self.database)

    def profile_names(self) -> list[str]:
        """The names of the bundled profiles, then of those that were ingested."""
        from organswap.ingest import list_profiles

        return list_profiles(self.database)

    def compare_profiles(self, before: str, after: str) -> list[Shift]:
        """How two profiles differ.

        Args:
            before: The name of one profile.
            after: The name of the other.

        Returns:
            A shift for each distribution that differs, largest first.

        Raises:
            InputError: There is no profile of one of the names.
        """
        from organswap.ingest import compare_profiles

        return compare_profiles(self.profile(before), self.profile(after))
