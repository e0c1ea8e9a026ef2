"""Exchanges, and a matching made of them."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

from organswap.files.errors import OrganswapError
from organswap.pool.display import html_table
from organswap.pool.pool import ALTRUIST, Pool

_EXCHANGES_SHOWN = 20


class InvalidMatchingError(OrganswapError):
    """A matching that its pool or its caps do not allow."""


@dataclass(frozen=True)
class Exchange:
    """A cycle or a chain, in which ``donors[k]`` gives to ``candidates[k]``.

    Each later donor is paired with the candidate before. The first is paired with the last
    candidate in a cycle, and is an altruist in a chain.
    """

    kind: Literal["cycle", "chain"]
    donors: tuple[str, ...]
    candidates: tuple[str, ...]

    def arcs(self, pool: Pool) -> list[int]:
        """The position in ``pool.arcs`` of each step. Raises if the pool does not allow one."""
        if not self.candidates or len(self.donors) != len(self.candidates):
            raise InvalidMatchingError(f"a {self.kind} needs one donor for each of its candidates")
        before = self.candidates[-1] if self.kind == "cycle" else None
        positions = []
        for donor, candidate in zip(self.donors, self.candidates, strict=True):
            tail, head = pool.donors.rows.get(donor), pool.candidates.rows.get(candidate)
            if tail is None or head is None:
                stranger = f"donor {donor!r}" if tail is None else f"candidate {candidate!r}"
                raise InvalidMatchingError(f"there is no {stranger} in the pool")
            own = pool.paired_with[tail]
            if before != (None if own == ALTRUIST else pool.candidates.ids[own]):
                role = "an altruist" if before is None else f"a donor of candidate {before!r}"
                raise InvalidMatchingError(f"donor {donor!r} is not {role}")
            position = pool.arcs.find(tail, head)
            if position is None:
                raise InvalidMatchingError(
                    f"donor {donor!r} cannot give to candidate {candidate!r}"
                )
            positions.append(position)
            before = candidate
        return positions

    def __len__(self) -> int:
        return len(self.candidates)


@dataclass(frozen=True, repr=False)
class Matching:
    """Exchanges that share no candidate and no donor."""

    exchanges: tuple[Exchange, ...] = ()

    @property
    def transplants(self) -> int:
        """How many candidates receive an organ."""
        return sum(map(len, self.exchanges))

    @property
    def candidates(self) -> list[str]:
        """The candidates who receive an organ."""
        return [candidate for exchange in self.exchanges for candidate in exchange.candidates]

    @property
    def cycles(self) -> list[list[str]]:
        """Each cycle as candidate ids, each one's donor giving to the next."""
        return [list(e.candidates) for e in self.exchanges if e.kind == "cycle"]

    @property
    def chains(self) -> list[list[str]]:
        """Each chain as the altruist's id, then its candidates' ids."""
        return [[e.donors[0], *e.candidates] for e in self.exchanges if e.kind == "chain"]

    def check(self, pool: Pool, max_cycle: int | None = None, max_chain: int | None = None) -> None:
        """Raise unless the arcs exist, nobody is used twice and any caps given hold."""
        used: set[tuple[str, str]] = set()
        for exchange in self.exchanges:
            exchange.arcs(pool)
            cap = max_cycle if exchange.kind == "cycle" else max_chain
            if cap is not None and len(exchange) > cap:
                raise InvalidMatchingError(
                    f"the {exchange.kind} through candidate {exchange.candidates[0]!r} has "
                    f"{len(exchange)} transplants, and the cap is {cap}"
                )
            for role, people in (("candidate", exchange.candidates), ("donor", exchange.donors)):
                for person in people:
                    if (role, person) in used:
                        raise InvalidMatchingError(f"{role} {person!r} is used twice")
                    used.add((role, person))

    def _repr_html_(self) -> str:
        shown = self.exchanges[:_EXCHANGES_SHOWN]
        rows = [(f"{exchange.kind} of {len(exchange)}", _steps(exchange)) for exchange in shown]
        if more := len(self.exchanges) - len(shown):
            rows.append(("", f"and {more:,} more"))
        caption = (
            f"{self.transplants:,} transplants in {len(self.cycles):,} cycles "
            f"and {len(self.chains):,} chains (donor \u2192 candidate)"
        )
        return html_table(caption, rows)

    def __repr__(self) -> str:
        return (
            f"Matching({self.transplants:,} transplants in {len(self.cycles):,} cycles "
            f"and {len(self.chains):,} chains)"
        )


def _steps(exchange: Exchange) -> str:
    steps = zip(exchange.donors, exchange.candidates, strict=False)
    return ", ".join(f"{donor} \u2192 {candidate}" for donor, candidate in steps)
