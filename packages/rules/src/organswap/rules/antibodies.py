"""A candidate's antibodies against particular donors, with their strengths, and their cPRA.

A pool keeps every antibody with its strength in the attribute ``antibodies``, and those that reach
the candidate's ``mfi_cutoff`` in ``unacceptable``. With no strengths, it has only the last.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from organswap.files.errors import InputError
from organswap.pool.arguments import expect
from organswap.pool.people import People
from organswap.pool.pool import Pool
from organswap.rules.crossmatch import VirtualCrossmatch, antibodies_by, typings_by
from organswap.rules.ends import ends
from organswap.rules.hla.cells import Antibody, strongest
from organswap.rules.hla.names import Name
from organswap.rules.hla.profiles import why_it_reacts
from organswap.rules.record import recorded_rules
from organswap.rules.rule import Rows, texts

_PANEL_BLOCK = 1 << 22
"""How many meetings of a panel's donors with the candidates are tested at once."""


@dataclass(frozen=True)
class DonorAntibody:
    """An antibody of a candidate's against something that a donor has, or may have.

    Attributes:
        name: What it is against, such as ``A2``, ``B*44:02`` or ``DQA1*05:01~DQB1*02:01``.
        mfi: Its strength, if that is known.
        unacceptable: Whether it rules the donor out. If not, it is below the cut-off.
        reason: What the donor has, as a clause.
    """

    name: str
    mfi: float | None
    unacceptable: bool
    reason: str

    def __str__(self) -> str:
        return self.name if self.mfi is None else f"{self.name} (MFI {self.mfi:,.0f})"


def donor_antibodies(pool: Pool, donor: str | int, candidate: str | int) -> list[DonorAntibody]:
    """A candidate's antibodies against one donor, whether or not there is an arc between them.

    Args:
        pool: The pool.
        donor: The donor. Text is an id, and a whole number is a row.
        candidate: The candidate, likewise.

    Returns:
        The antibodies, strongest first, after any whose strength is not known. There are none
        against a donor who has no typing.

    Raises:
        InputError: Someone is not in the pool, or their typing or antibodies cannot be read.
    """
    donor_rows, candidate_rows = ends(pool, donor, candidate)
    if len(donor_rows) != 1:
        raise InputError("name one donor and one candidate")
    rule = crossmatch_rule(pool)
    person = pool.candidates.take(candidate_rows)
    (typing,) = typings_by(rule, pool.donors.take(donor_rows))
    (refused,) = antibodies_by(rule, person)
    unacceptable = {antibody.names for antibody in refused.listed}
    found = [
        DonorAntibody(each.text, each.mfi, each.names in unacceptable, why_it_reacts(typing, each))
        for each in every_antibody(rule, person)[0]
        if typing.reacts(each.names)
    ]
    return sorted(found, key=lambda each: -np.inf if each.mfi is None else -each.mfi)


def calculated_pra(pool: Pool, panel: People | None = None) -> NDArray[np.float64]:
    """Each candidate's cPRA: the share of some typed donors whom their antibodies rule out.

    Blood types play no part. A donor who is not typed at a locus counts as negative there.

    Args:
        pool: The pool.
        panel: Donors with the attribute ``hla``, and optionally ``count``, for how many people
            each stands for. By default, the pool's donors who offer a kidney.

    Returns:
        A share from 0 to 1 for each candidate, and NaN for one who needs a liver.

    Raises:
        InputError: No donor of the panel is typed, or a typing cannot be read.
    """
    expect(pool, Pool, "pool", "read a file with read_pool")
    donors = kidney_donors(pool.donors) if panel is None else expect(panel, People, "panel")
    weights = donors["count"] if panel is not None and "count" in panel else None
    return share_ruled_out(crossmatch_rule(pool), pool.candidates, donors, weights)


def share_ruled_out(
    rule: VirtualCrossmatch, candidates: People, panel: People, weights: ArrayLike | None = None
) -> NDArray[np.float64]:
    """What ``calculated_pra`` gives, before there is a pool."""
    counts = np.ones(len(panel)) if weights is None else np.asarray(weights, dtype=np.float64)
    if not np.all(counts >= 0):
        raise InputError("each count of a panel must be a number of at least 0")
    counts = counts * [typing.typed for typing in typings_by(rule, panel)]
    if not counts.any():
        raise InputError("a cPRA needs donors who have an HLA typing, and there are none")
    negative = rule.test(panel, candidates)
    everyone = np.arange(len(candidates))
    positive = np.zeros(len(candidates))
    height = max(1, _PANEL_BLOCK // max(1, len(candidates)))
    for start in range(0, len(panel), height):
        rows = np.arange(start, min(start + height, len(panel)))
        positive += counts[rows] @ ~negative(rows[:, None], everyone)
    shares = np.minimum(positive / counts.sum(), 1)
    return np.where(texts(candidates, "organ") == "liver", np.nan, shares)


def kidney_donors(donors: People) -> People:
    """Those of some donors who may give a kidney."""
    return donors.take(texts(donors, "gives") != "liver")


def crossmatch_rule(pool: Pool) -> VirtualCrossmatch:
    """The virtual crossmatch that made a pool's arcs, or else the default one."""
    rules = (rule for rule in recorded_rules(pool) if isinstance(rule, VirtualCrossmatch))
    return next(rules, VirtualCrossmatch())


def every_antibody(rule: VirtualCrossmatch, candidates: People) -> list[list[Antibody]]:
    """All the antibodies of each candidate, whether they reach the cut-off or not."""
    measured = antibodies_by(rule, candidates, "antibodies")
    refused = antibodies_by(rule, candidates)
    found = []
    for own, unacceptable in zip(measured, refused, strict=True):
        known = {antibody.names for antibody in own.listed}
        further = [antibody for antibody in unacceptable.listed if antibody.names not in known]
        found.append(strongest([*own.listed, *further]))
    return found


def antibodies_of_arcs(
    pool: Pool, donor_rows: Rows, candidate_rows: Rows
) -> tuple[NDArray[np.int32], NDArray[np.float64]]:
    """For each arc, how many antibodies are against its donor, and the highest known strength."""
    rule = crossmatch_rule(pool)
    typed = typings_by(rule, pool.donors)
    listed = every_antibody(rule, pool.candidates)
    columns: dict[tuple[Name, ...], int] = {}
    for own in listed:
        for antibody in own:
            columns.setdefault(antibody.names, len(columns))
    reacts = np.zeros((len(typed), len(columns)), dtype=np.bool_)
    for donor in np.unique(donor_rows).tolist():
        reacts[donor] = [typed[donor].reacts(names) for names in columns]

    counts = np.zeros(len(donor_rows), dtype=np.int32)
    highest = np.zeros(len(donor_rows))
    order = np.argsort(candidate_rows, kind="stable")
    starts = np.searchsorted(candidate_rows[order], np.arange(len(listed) + 1))
    for candidate, own in enumerate(listed):
        arcs = order[starts[candidate] : starts[candidate + 1]]
        if own and len(arcs):
            own_columns = np.array([columns[each.names] for each in own])
            against = reacts[np.ix_(donor_rows[arcs], own_columns)]
            counts[arcs] = against.sum(axis=1)
            highest[arcs] = (against * [each.mfi or 0.0 for each in own]).max(axis=1)
    return counts, highest
