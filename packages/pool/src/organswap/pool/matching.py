"""Exchanges, and a matching made of them."""

from __future__ import annotations

from dataclasses import dataclass
from numbers import Real
from typing import TYPE_CHECKING, Literal

from organswap.files.errors import OrganswapError
from organswap.pool.arguments import expect, ids, several, wrong_type
from organswap.pool.display import html_table
from organswap.pool.pool import ALTRUIST, Pool
from organswap.pool.wording import counted

if TYPE_CHECKING:
    import polars as pl

_EXCHANGES_SHOWN = 20


class InvalidMatchingError(OrganswapError):
    """A matching that its pool or its caps do not allow."""


@dataclass(frozen=True)
class Exchange:
    """A cycle or a chain, in which ``donors[k]`` gives to ``candidates[k]``.

    Each later donor is paired with the candidate before. The first is paired with the last
    candidate in a cycle, and is an altruist in a chain.

    Attributes:
        kind: ``"cycle"`` or ``"chain"``.
        donors: The id of the donor of each transplant.
        candidates: The id of the candidate of each transplant.
    """

    kind: Literal["cycle", "chain"]
    donors: tuple[str, ...]
    candidates: tuple[str, ...]

    def __post_init__(self) -> None:
        if str(self.kind) not in ("cycle", "chain"):
            raise wrong_type("kind", "'cycle' or 'chain'", self.kind)
        for name in ("donors", "candidates"):
            people = getattr(self, name)
            if type(people) is not tuple or not all(isinstance(each, str) for each in people):
                object.__setattr__(self, name, tuple(ids(people, name)))

    def arcs(self, pool: Pool) -> list[int]:
        """Where the exchange is in a pool.

        Args:
            pool: The pool.

        Returns:
            The position in ``pool.arcs`` of each transplant.

        Raises:
            InvalidMatchingError: If the pool does not allow one.
        """
        expect(pool, Pool, "pool")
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
    """Exchanges that share no candidate and no donor.

    Attributes:
        exchanges: The cycles and the chains.
    """

    exchanges: tuple[Exchange, ...] = ()

    def __post_init__(self) -> None:
        exchanges = (expect(each, Exchange, "each exchange") for each in several(self.exchanges))
        object.__setattr__(self, "exchanges", tuple(exchanges))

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
        """Check that the arcs exist, that nobody is used twice, and that any caps hold.

        Args:
            pool: The pool.
            max_cycle: The most transplants in a cycle, or ``None`` for no cap.
            max_chain: The most transplants in a chain, or ``None`` for no cap.

        Raises:
            InvalidMatchingError: At the first thing that is wrong.
        """
        expect(pool, Pool, "pool")
        for name, cap in (("max_cycle", max_cycle), ("max_chain", max_chain)):
            if cap is not None and not isinstance(cap, Real):
                raise wrong_type(name, "a whole number or None", cap)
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

    def to_frame(self) -> pl.DataFrame:
        """The matching as a table. Its own ``to_pandas()`` gives the same in pandas.

        Returns:
            A polars frame with a row for each transplant: ``exchange`` and ``position`` (both from
            1), ``kind``, ``donor`` and ``candidate``.
        """
        import polars as pl

        rows = [
            (number, exchange.kind, position, *step)
            for number, exchange in enumerate(self.exchanges, 1)
            for position, step in enumerate(
                zip(exchange.donors, exchange.candidates, strict=True), 1
            )
        ]
        schema = {"exchange": int, "kind": str, "position": int, "donor": str, "candidate": str}
        return pl.DataFrame(rows, schema, orient="row")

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
            f"Matching({counted(self.transplants, 'transplant')} "
            f"in {counted(len(self.cycles), 'cycle')} and {counted(len(self.chains), 'chain')})"
        )


def _steps(exchange: Exchange) -> str:
    steps = zip(exchange.donors, exchange.candidates, strict=False)
    return ", ".join(f"{donor} \u2192 {candidate}" for donor, candidate in steps)


def route(exchange: Exchange) -> str:
    """An exchange in a few words: ``the cycle K1, K2`` or ``the chain N1, K3``."""
    people = [*exchange.donors[: exchange.kind == "chain"], *exchange.candidates]
    return f"the {exchange.kind} {', '.join(people)}"
