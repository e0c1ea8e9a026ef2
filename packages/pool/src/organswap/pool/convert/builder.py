"""A pool put together from people and arcs that a file gives by id, in any order."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from contextlib import AbstractContextManager
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from organswap.files import limits
from organswap.files.content import StrPath
from organswap.files.errors import InputError, located, quoted
from organswap.pool.arcs import Arcs, first_repeat
from organswap.pool.convert.roster import Roster
from organswap.pool.convert.values import as_id
from organswap.pool.parts import ALTRUIST, Parts

_BATCH = 1 << 16


class PoolBuilder:
    """Checks what it is given, and names the place of any fault.

    A place is a number, which ``name_place`` puts into words. A reader sets ``states_chances``
    where its source gives success probabilities, so that they are kept even if all are 1. It does
    not for the layouts in which organswap writes that column for every pool.
    """

    def __init__(self, file: StrPath | None, name_place: Callable[[int], str]) -> None:
        self.file = file
        self.states_chances = False
        self.candidates = Roster("candidate", limits.CANDIDATES, self.at)
        self.donors = Roster("donor", limits.DONORS, self.at)
        self._name_place = name_place
        self._paired: list[int] = []
        self._waiting: list[tuple[int, int, int, float, float]] = []
        self._columns: list[list[NDArray[Any]]] = [[], [], [], [], []]
        self._arc_count = 0
        self._next_check = 16 * _BATCH

    def at(self, place: int) -> AbstractContextManager[None]:
        """Gives this place to any ``InputError`` that is raised within."""
        return located(self.file, self._name_place(place))

    def add_donor(
        self, donor: str, candidate: str | None, attributes: Mapping[str, object], place: int
    ) -> None:
        """List a donor, who is an altruist if ``candidate`` is ``None``."""
        self.donors.add(donor, attributes, place)
        self._paired.append(
            ALTRUIST if candidate is None else self.candidates.code(candidate, place)
        )

    def add_arc(
        self, place: int, donor: object, candidate: object, weight: float, chance: float
    ) -> None:
        """Add one arc, by id."""
        self._waiting.append(
            (
                place,
                _code(self.donors, donor, place),
                _code(self.candidates, candidate, place),
                weight,
                chance,
            )
        )
        if len(self._waiting) == _BATCH:
            self._flush()

    def add_arcs(
        self,
        places: ArrayLike,
        donors: ArrayLike,
        candidates: ArrayLike,
        weights: ArrayLike,
        chances: ArrayLike,
    ) -> None:
        """Add many arcs, by the codes that the rosters gave."""
        if self._waiting:  # so that the later of two repeats is the one refused
            self._flush()
        batch: list[NDArray[Any]] = [
            np.array(column, np.int32) for column in (places, donors, candidates)
        ]
        batch += [np.array(column, np.float64) for column in (weights, chances)]
        for sound, fault in (
            (np.isfinite(batch[3]), "has a weight that is not a finite number"),
            ((batch[4] >= 0) & (batch[4] <= 1), "has a success probability outside 0 to 1"),
        ):
            if not sound.all():
                self._refuse(batch, int(np.argmin(sound)), fault)
        for column, values in zip(self._columns, batch, strict=True):
            all_ones = values.dtype == np.float64 and np.all(values == 1)
            column.append(np.broadcast_to(1.0, values.shape) if all_ones else values)
        self._arc_count += len(batch[0])
        limits.check_size(arcs=self._arc_count, file=self.file)
        if self._arc_count > self._next_check:  # a bomb repeats itself: stop it early
            self._next_check *= 4
            self._refuse_repeats()

    def finish(self, candidate_kinds: Mapping[str, str], donor_kinds: Mapping[str, str]) -> Parts:
        """The people and arcs, given the kinds of those attributes for which they are stated."""
        self._flush()
        self._refuse_repeats()
        self._columns[0].clear()
        candidate_rows = np.append(self.candidates.rows_of_codes(), np.int32(ALTRUIST))
        tails = self.donors.rows_of_codes()[self._columns[1].pop()]
        heads = candidate_rows[self._columns[2].pop()]
        weights, chances = (
            np.concatenate(column) if any(np.any(part != 1) for part in column) else None
            for column in self._columns[3:]
        )
        if chances is None and self.states_chances:
            chances = np.ones(len(tails))
        self._columns.clear()
        with located(self.file):
            return Parts(
                self.candidates.people(candidate_kinds),
                self.donors.people(donor_kinds),
                candidate_rows[self._paired],
                Arcs.from_rows(len(self._paired), tails, heads, weights, chances),
            )

    def _flush(self) -> None:
        columns = np.array(self._waiting, dtype=np.float64).reshape(-1, 5).T
        self._waiting.clear()
        self.add_arcs(*columns)

    def _refuse_repeats(self) -> None:
        for column in self._columns[:3]:
            column[:] = [np.concatenate(column)]
        arcs = [column[0] for column in self._columns[:3]]
        if repeat := first_repeat(arcs[1], arcs[2]):
            self._refuse(arcs, repeat[1], "is listed twice")

    def _refuse(self, arcs: list[NDArray[Any]], arc: int, fault: str) -> None:
        place, tail, head = (int(column[arc]) for column in arcs[:3])
        donor, candidate = list(self.donors.codes)[tail], list(self.candidates.codes)[head]
        with self.at(place):
            raise InputError(
                f"the arc from donor {quoted(donor)} to candidate {quoted(candidate)} {fault}"
            )


def _code(roster: Roster, person: object, place: int) -> int:
    if isinstance(person, str) and (code := roster.codes.get(person)) is not None:
        return code
    return roster.code(as_id(person), place)
