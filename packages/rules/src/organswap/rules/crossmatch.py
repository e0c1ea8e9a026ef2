"""The virtual crossmatch for kidneys."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from organswap.pool.people import People
from organswap.rules.hla.exact import exact_alleles
from organswap.rules.hla.names import Name
from organswap.rules.hla.profiles import Antibodies, Exact, Typing, antibodies, conflicts, typings
from organswap.rules.hla.table import table
from organswap.rules.hla.who import HlaTables
from organswap.rules.rule import Rows, Rule, Test

Bitsets = NDArray[np.uint64]
Chains = tuple[Name, ...]
Target = str | Chains
"""What an antibody is against: an antigen, or two chains together."""
_UNTYPED = "the donor has no HLA typing, and the candidate has unacceptable antigens"


@dataclass(frozen=True)
class VirtualCrossmatch(Rule):
    """Nothing in the donor's ``hla`` is, or may be, among the candidate's ``unacceptable``.

    Both attributes are text, such as ``A2 B*50:02 DR15``. Alleles count as their antigens, and
    DPB1 alleles as their P groups. Bw4, Bw6, DR51, DR52 and DR53 are inferred. A donor who has no
    typing at all gives only to candidates who have no unacceptable antigens.

    A rare allele counts as every antigen that its group can be, unless the rule was made by
    ``with_tables``.

    Attributes:
        paired_chains: Whether an antibody to two chains, such as ``DQA1*05:01~DQB1*02:01``, rules
            out only the donors who may have both. By default either chain is enough.
        release: The release of the WHO's tables that ``with_tables`` was given.
        alleles: What that release says of the alleles of the people that it was given.
    """

    paired_chains: bool = False
    release: str = ""
    alleles: Mapping[str, str] = field(default_factory=dict, hash=False, repr=False)

    organ = "kidney"
    reason = "the donor has an HLA antigen that is unacceptable to the candidate"

    def with_tables(self, tables: HlaTables, people: Iterable[People]) -> VirtualCrossmatch:
        """The rule with the exact antigens of some people's rare alleles.

        The rule keeps those facts, so a pool that it makes can be explained without the tables.

        Args:
            tables: A release of the WHO's tables.
            people: The donors and the candidates that the rule is for.

        Returns:
            The new rule.

        Raises:
            InputError: Someone's typing or antibodies cannot be read.
        """
        names: set[Name] = set()
        for some in people:
            names.update(*(each.names for each in typings(some)))
            for attribute in ("unacceptable", "antibodies"):
                names.update(*(each.names for each in antibodies(some, attribute=attribute)))
        return replace(self, release=tables.release, alleles=exact_alleles(tables, names))

    def test(self, donors: People, candidates: People) -> Test:
        listed = antibodies_by(self, candidates)
        chains = frozenset[Chains]().union(*(each.chains for each in listed))
        carried = tuple(_carried(each, chains) for each in typings_by(self, donors))
        has, refuses = _encoded(carried, tuple(each.ruled_out | each.chains for each in listed))

        def negative(donor: Rows, candidate: Rows) -> NDArray[np.bool_]:
            clear = np.ones(np.broadcast_shapes(donor.shape, candidate.shape), dtype=np.bool_)
            for donor_word, candidate_word in zip(has, refuses, strict=True):
                clear &= (donor_word[donor] & candidate_word[candidate]) == 0
            return clear

        return negative

    def reasons(
        self, donors: People, candidates: People, donor_rows: Rows, candidate_rows: Rows
    ) -> list[str]:
        typed = typings_by(self, donors)
        return [self.reason if typed[row].typed else _UNTYPED for row in donor_rows.tolist()]

    def details(
        self, donors: People, candidates: People, donor_rows: Rows, candidate_rows: Rows
    ) -> list[str]:
        typed = typings_by(self, donors)
        listed = antibodies_by(self, candidates)
        return [
            "; ".join(conflicts(typed[donor], listed[candidate])) or _UNTYPED
            for donor, candidate in zip(donor_rows.tolist(), candidate_rows.tolist(), strict=True)
        ]

    def describe(self) -> str:
        source = self.release or f"the bundled common alleles of {table().release}"
        chains = " Of a pair of chains, only both together count." if self.paired_chains else ""
        return (
            "Kidney: the donor has no HLA antigen that is listed as unacceptable. Alleles have "
            f"their antigens from {source}.{chains}"
        )


def typings_by(rule: VirtualCrossmatch, people: People) -> list[Typing]:
    """Each person's typing, as a rule understands it."""
    return typings(people, _exact(rule))


def antibodies_by(
    rule: VirtualCrossmatch, people: People, attribute: str = "unacceptable"
) -> list[Antibodies]:
    """The antibodies in an attribute of each person, as a rule understands them."""
    return antibodies(people, _exact(rule), rule.paired_chains, attribute)


def _exact(rule: VirtualCrossmatch) -> Exact:
    return _the_same(frozenset(dict(rule.alleles).items()))


@lru_cache(maxsize=8)
def _the_same(exact: Exact) -> Exact:
    """One object for equal sets, which the caches of typings can then compare at a glance."""
    return exact


def _carried(typing: Typing, chains: frozenset[Chains]) -> frozenset[Target] | None:
    """What a donor may have that an antibody may be against, or ``None`` if they are untyped."""
    if not typing.typed:
        return None
    reacting = [pair for pair in chains if typing.reacts(pair)]
    return typing.antigens.union(reacting) if reacting else typing.antigens


@lru_cache(maxsize=2)  # explaining a pool prepares the same test once for each candidate
def _encoded(
    carried: tuple[frozenset[Target] | None, ...], refused: tuple[frozenset[Target], ...]
) -> tuple[Bitsets, Bitsets]:
    """Bits for what each donor has and each candidate refuses. ``None`` is an untyped donor."""
    shared = set[Target]().union(*refused) & set[Target]().union(*filter(None, carried))
    universe = [_UNTYPED, *shared]
    has = _bitsets([{_UNTYPED} if own is None else own for own in carried], universe)
    return has, _bitsets([each and {_UNTYPED, *each} for each in refused], universe)


def _bitsets(sets: Sequence[Collection[Target]], universe: list[Target]) -> Bitsets:
    """One column for each set, with a bit for each member of the universe."""
    position = {antigen: index for index, antigen in enumerate(universe)}
    bits = np.zeros((len(sets), -(-len(universe) // 64) * 64), dtype=np.bool_)
    for row, members in enumerate(sets):
        bits[row, [position[antigen] for antigen in members if antigen in position]] = True
    return np.packbits(bits, axis=1).view(np.uint64).T.copy()
