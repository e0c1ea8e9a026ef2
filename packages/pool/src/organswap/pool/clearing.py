"""The record of one clearing: what was asked, what was found and how far it is proven."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass, field, replace
from functools import cached_property
from typing import Any, TypeVar, cast

from organswap.files.errors import warn
from organswap.files.version import VERSION
from organswap.pool.answers import (
    ENTRIES,
    Alternative,
    Changes,
    DonorMarks,
    OwnModel,
    PolicyArc,
    PolicyOutcome,
    Stage,
    Standing,
)
from organswap.pool.answers import Status as Status
from organswap.pool.bridges import with_bridges
from organswap.pool.details import entry, plain
from organswap.pool.display import html_table
from organswap.pool.matching import Exchange, Matching
from organswap.pool.notices import Notice, by_level, notice_entries, recorded_notices
from organswap.pool.pool import Pool
from organswap.pool.question import Question
from organswap.pool.recorded_question import question_record, recorded_question
from organswap.pool.ties import Lottery, Ties
from organswap.pool.withdrawals import Withdrawals

Kind = TypeVar("Kind", bound="Clearing")

_PROOF = {
    "optimal": "optimal (proven)",
    "time_limit": "stopped at the time limit (not proven optimal)",
    "interrupted": "interrupted (not proven optimal)",
    "unproven": "finished with a gap (not proven optimal)",
}


@dataclass(frozen=True)
class Settings:
    """The caps, objective and method of a clearing. Its ``question`` has all that was asked.

    Attributes:
        max_cycle: Most pairs in a cycle; ``None`` for no cap.
        max_chain: Most candidates transplanted in a chain; 0 forbids chains; ``None`` for no cap.
        objective: ``transplants``, ``weight``, ``expected`` or ``expected-transplants``.
        method: How it was solved; ``priorities`` for a clearing by priorities.
        success_probability: One probability for all arcs, in place of the pool's own.
    """

    max_cycle: int | None = 3
    max_chain: int | None = 3
    objective: str = "transplants"
    method: str = "branch-and-price"
    success_probability: float | None = None


@dataclass(frozen=True)
class Duals:
    """Prices: the duals of the linear programme in which exchanges may be taken in fractions.

    They are in the units of one aim, which is negated if it is minimised. No exchange is worth
    more than the prices of its people, and of what it adds to each limit and earlier aim.

    Attributes:
        candidates: The price of each candidate, by id: what they and their donors add.
        altruists: The price of each altruist, by id.
        limits: By name, what the aim gains for each unit by which a limit or a lock is raised. It
            is positive for a cap that binds, negative for a floor that binds, and else 0.
        aim: What the aim counts. It is ``None`` in a result from before 0.3.0, as is ``bound``.
        bound: What the prices add up to, with each limit's times its end. No matching exceeds it.
        exact: Whether they are known to be optimal, so that ``bound`` is the programme's value.
        earlier_aims: The price of holding each aim before this one at its optimum, in order.
        later_aims: For a result's first aim, the prices of the aims after it, in order.
    """

    candidates: Mapping[str, float]
    altruists: Mapping[str, float]
    limits: Mapping[str, float] = field(default_factory=dict)
    aim: str | None = None
    bound: float | None = None
    exact: bool = False
    earlier_aims: tuple[float, ...] = ()
    later_aims: tuple[Duals, ...] = ()


@dataclass(frozen=True, repr=False)
class Clearing:
    """A matching, what it is worth, and how far it is proven the best.

    Attributes:
        matching: The cycles and chains.
        status: ``optimal`` (proven), ``time_limit``, ``interrupted``, or ``unproven`` for a search
            that finished with a gap.
        objective: What the matching is worth.
        bound: A value that no matching of the pool exceeds, within the caps and constraints.
        seconds: The time that the search took.
        settings: The caps, objective and method.
        duals: The prices of people and limits, from which a bound follows. They are ``None`` if
            none were wanted, or the search was stopped before it had any.
        details: Whatever else was asked and found, as JSON can hold it. The properties give the
            same as typed records.
        version: The version of organswap that made it; ``None`` for those before 0.3.0.
    """

    matching: Matching
    status: Status
    objective: float
    bound: float
    seconds: float
    settings: Settings
    duals: Duals | None = None
    details: Mapping[str, Any] = field(default_factory=dict)
    version: str | None = field(default=VERSION, kw_only=True, compare=False)
    _asked: Question | None = field(default=None, kw_only=True, compare=False)

    @cached_property
    def question(self) -> Question:
        """All that was asked. Give it to ``clear`` to ask the same again."""
        return recorded_question(self, self._asked)

    @cached_property
    def stages(self) -> tuple[Stage, ...]:
        """What each aim reached, in order. There are none where one objective stood alone."""
        return cast("tuple[Stage, ...]", self._entry("priorities", ()))

    @cached_property
    def constraints(self) -> tuple[Standing, ...]:
        """How the matching stands against each limit and lock."""
        return cast("tuple[Standing, ...]", self._entry("constraints", ()))

    @cached_property
    def policy_outcome(self) -> PolicyOutcome | None:
        """What the question's policy forbade and cost, if it has one."""
        return cast("PolicyOutcome | None", self._entry("policy", None))

    @cached_property
    def changes(self) -> Changes | None:
        """How this run differs from the one that it follows, if it follows any."""
        return cast("Changes | None", self._entry("after", None))

    @cached_property
    def donor_marks(self) -> tuple[DonorMarks, ...]:
        """What a later run can tell this one's donors by, if their sheet gave them no ids."""
        return cast("tuple[DonorMarks, ...]", self._entry("donor_marks", ()))

    @cached_property
    def alternatives(self) -> tuple[Alternative, ...] | None:
        """The next best matchings, the best first; ``None`` if none were sought."""
        return cast("tuple[Alternative, ...] | None", self._entry("alternatives", None))

    @cached_property
    def ties(self) -> Ties | None:
        """Who is in every best matching, in some or in none; ``None`` if that was not sought."""
        return cast("Ties | None", self._entry("ties", None))

    @cached_property
    def lottery(self) -> Lottery | None:
        """The lottery that the matching was drawn by, if it was."""
        return cast("Lottery | None", self._entry("lottery", None))

    @cached_property
    def own_model(self) -> OwnModel | None:
        """The Pyomo model that this solves, if it solves one of a user's own."""
        return cast("OwnModel | None", self._entry("model", None))

    @cached_property
    def locked(self) -> tuple[Exchange, ...]:
        """The exchanges that the matching had to have."""
        return cast("tuple[Exchange, ...]", self._entry("locked", ()))

    @cached_property
    def grafts(self) -> Mapping[str, str]:
        """By candidate, the graft that was chosen for each liver transplant that depends on one."""
        return cast("Mapping[str, str]", self._entry("grafts", {}))

    @cached_property
    def abo_incompatible(self) -> tuple[str, ...]:
        """The candidates whose transplant is ABO-incompatible."""
        return cast("tuple[str, ...]", self._entry("abo_incompatible", ()))

    @property
    def _policy_arcs(self) -> tuple[PolicyArc, ...]:
        return cast("tuple[PolicyArc, ...]", self._entry("policy_arcs", ()))

    @property
    def notices(self) -> list[Notice]:
        """What a reader must be told of the run and its transplants, the most pressing first."""
        of_policy = self.policy_outcome.told if self.policy_outcome else []
        of_transplants = self._entry("transplant_notices", ())
        return by_level([*recorded_notices(self.details), *of_policy, *of_transplants])

    def _entry(self, name: str, default: Any) -> Any:
        return entry(self.details, name, ENTRIES[name], default)

    @property
    def transplants(self) -> int:
        """How many candidates receive an organ."""
        return self.matching.transplants

    @property
    def without(self) -> Withdrawals:
        """The people and arcs that this clearing did without."""
        return Withdrawals.from_dict(self.details.get("without", {}))

    @property
    def cycles(self) -> list[list[str]]:
        """Each cycle as candidate ids, each one's donor giving to the next."""
        return self.matching.cycles

    @property
    def chains(self) -> list[list[str]]:
        """Each chain as the altruist's id, then its candidates' ids."""
        return self.matching.chains

    def pool_left(self, pool: Pool) -> Pool:
        """The pool as this clearing saw it.

        Args:
            pool: The pool that was cleared, before its withdrawals or after them.

        Returns:
            The pool without the withdrawn people and the failed arcs.

        Raises:
            InputError: If ``pool`` is not a ``Pool``.
        """
        pool = self.pool_cleared(pool)
        return self.without.within(pool).apply(pool)

    def pool_cleared(self, pool: Pool) -> Pool:
        """The pool with any bridge donors that this clearing took over from an earlier one.

        Args:
            pool: The pool that was given, with those donors or without them.

        Returns:
            The pool, before any withdrawals.
        """
        return pool if self.changes is None else with_bridges(pool, self.changes.bridges)

    def to_dict(self) -> dict[str, Any]:
        """The clearing as plain values.

        Returns:
            What ``organswap clear --json`` prints, apart from the keys that speak of the pool.
        """
        return {
            "status": self.status,
            "transplants": self.transplants,
            "objective": self.objective,
            "bound": self.bound,
            "seconds": self.seconds,
            "cycles": self.cycles,
            "chains": self.chains,
            "exchanges": plain(self.matching.exchanges),
            "settings": asdict(self.settings),
            "duals": plain(self.duals),
            "details": dict(self.details),
            "question": question_record(self),
            "version": self.version,
        }

    def _repr_html_(self) -> str:
        settings = self.settings
        cycle, chain = (
            "none" if cap is None else cap for cap in (settings.max_cycle, settings.max_chain)
        )
        rows = [
            ("Status", _PROOF[self.status]),
            ("Transplants", f"{self.transplants:,}"),
            ("Objective", f"{self.objective:,.10g} ({settings.objective})"),
            ("Bound", f"{self.bound:,.10g}"),
            ("Caps", f"cycles {cycle}, chains {chain}"),
            ("Method", f"{settings.method}, {self.seconds:.2f} s"),
            *([("Without", str(self.without))] if self.without else []),
        ]
        if self.abo_incompatible:
            rows.append(("ABO-incompatible", ", ".join(self.abo_incompatible)))
        return html_table("Clearing", rows) + self.matching._repr_html_()

    def __repr__(self) -> str:
        return (
            f"{type(self).__name__}({self.status}: {self.transplants:,} transplants, "
            f"objective {self.objective:,.10g}, bound {self.bound:,.10g}, {self.seconds:.2f} s)"
        )


def with_notices(clearing: Kind, notices: Iterable[Notice]) -> Kind:
    """The clearing with some more notices. Those that are new to it are issued as warnings."""
    known = recorded_notices(clearing.details)
    texts = {notice.text for notice in known}
    new = [notice for notice in dict.fromkeys(notices) if notice.text not in texts]
    for notice in new:
        warn(notice)
    if not new:
        return clearing
    return replace(clearing, details={**clearing.details, **notice_entries(known + new)})
