"""What each transplant of a matching shows of HLA: its mismatches, and any weak antibody."""

from __future__ import annotations

from typing import NamedTuple

from organswap.pool import Matching, Pool
from organswap.rules import DonorAntibody, donor_antibodies, hla_mismatches
from organswap.rules.ends import transplants


class HlaMatch(NamedTuple):
    """A transplant's mismatches, each ``None`` where a typing is missing, and its antibodies."""

    a: int | None
    b: int | None
    dr: int | None
    total: int | None
    below_cutoff: list[DonorAntibody]

    @property
    def by_locus(self) -> str:
        """The mismatches at A, B and DR as laboratories write them, such as ``1-2-0``."""
        counts = (self.a, self.b, self.dr)
        if all(count is None for count in counts):
            return ""
        return "-".join("?" if count is None else str(count) for count in counts)

    @property
    def antibodies(self) -> str:
        """The antibodies below the cut-off, strongest first."""
        return ", ".join(map(str, self.below_cutoff))


def hla_matches(pool: Pool, matching: Matching) -> dict[str, HlaMatch]:
    """The HLA of each transplant by its candidate's id, or nothing if no donor is typed."""
    if "hla" not in pool.donors:
        return {}
    donors, candidates = transplants(pool, matching)
    counts = hla_mismatches(pool, donors, candidates)
    found = {}
    for index, (donor, candidate) in enumerate(
        zip(donors.tolist(), candidates.tolist(), strict=True)
    ):
        against = (
            donor_antibodies(pool, donor, candidate) if "antibodies" in pool.candidates else []
        )
        a, b, dr, total = (
            None if each[index] < 0 else int(each[index])
            for each in (counts.a, counts.b, counts.dr, counts.total)
        )
        weak = [antibody for antibody in against if not antibody.unacceptable]
        found[pool.candidates.ids[candidate]] = HlaMatch(a, b, dr, total, weak)
    return found
