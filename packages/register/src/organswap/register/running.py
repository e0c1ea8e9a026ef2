"""A match run of a register: repairs first, then everyone else, and the record of it."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from datetime import date
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from organswap import models
from organswap.files.errors import InputError, warn
from organswap.models.answering.alternatives import check_count
from organswap.models.posing.posed import pose
from organswap.pool import (
    Clearing,
    Exchange,
    InfeasibleError,
    Notice,
    Pool,
    Question,
    Search,
    Withdrawals,
)
from organswap.pool.keeping import steps
from organswap.pool.notices import Level, notice_entries
from organswap.pool.search import METHODS
from organswap.pool.wording import counted
from organswap.register import life, pools
from organswap.register.facts import effects
from organswap.register.facts.base import Occasion
from organswap.register.facts.exchanges import (
    CANCELLED,
    ORGAN_KEEPS_DAYS,
    Cancelled,
    Gift,
    Proposed,
)
from organswap.register.facts.people import StatusSet
from organswap.register.facts.programme import Configured, Ran, check_day_of_run
from organswap.register.journal import Journal
from organswap.register.records import ExchangeRecord, RegisterSettings
from organswap.register.reviewing import gift_of, question_of, review, terms_in
from organswap.register.state import State
from organswap.rules.rule import numbers, texts
from organswap.store import Database
from organswap.store import register as stored


@dataclass
class Plan:
    """What a run is to clear, taken from the register before the search.

    ``broken`` has the exchanges to repair, and ``own_donors`` the donors of each one's pairs.
    ``last_event`` and ``rules_before`` show whether the register has changed since.
    """

    pool: Pool
    question: Question
    settings: RegisterSettings
    broken: list[ExchangeRecord]
    own_donors: dict[int, set[str]]
    last_event: int
    rules_before: tuple[RegisterSettings, dict[str, Any]]


@dataclass
class Found:
    """A run's result, with its proof and the broken exchange that each repair was made from."""

    clearing: Clearing
    certificate: bytes | None
    repairs: dict[frozenset[tuple[str, str]], int]


def plan_run(
    database: Database, state: State, day: date, settings: RegisterSettings, last_event: int
) -> Plan:
    """The pool and the question of a run. Earlier proposals are kept where that costs nothing."""
    check_day_of_run(state, Occasion(0, day, ""))
    pool, barred = pools.standing_pool(state, day)
    if settings.learn_by:
        pool = _with_chances(database, state, pool, settings, day)
    proposals = [
        each.exchange for each in _proposals(state) if len(each.pending) == len(each.steps)
    ]
    question = replace(question_of(settings, day), without=barred, keep=tuple(proposals))
    broken = [exchange for exchange in state.exchanges if exchange.to_repair]
    own_donors = {
        exchange.id: {step.donor for step in exchange.steps}
        | {donor for step in exchange.steps for donor in state.candidates[step.candidate].donors}
        for exchange in broken
    }
    rules = (state.programme.settings, state.programme.reading)
    return Plan(pool, question, settings, broken, own_donors, last_event, rules)


def search_run(plan: Plan, search: Search, alternatives: int) -> Found:
    """Clear the plan's pool, with its repairs locked. This does not touch the database."""
    check_count(alternatives)
    for notice in plan.pool.origin.notices:
        warn(notice)
    repairs = _repairs(plan, search)
    clearing: Clearing
    with TemporaryDirectory() as folder:
        file = Path(folder, "certificate") if search.method == METHODS[0] else None
        question = replace(plan.question, locked=tuple(repairs))
        try:
            clearing = models.clear(plan.pool, question=question, search=search, certificate=file)
        except InfeasibleError:
            if not repairs:
                raise
            text = "The repairs do not all fit the policy's limits, so they only break ties."
            warn(Notice("repairs-not-locked", "look", text))
            question = replace(plan.question, keep=(*repairs, *plan.question.keep))
            clearing = models.clear(plan.pool, question=question, search=search, certificate=file)
        certificate = file.read_bytes() if file is not None and file.exists() else None
    if alternatives and clearing.status != "interrupted":
        clearing = models.with_alternatives(
            plan.pool,
            clearing,
            alternatives,
            time_limit=search.time_limit,
            seed=search.seed,
            progress=search.progress,
            stop=search.stop,
        )
    return Found(clearing, certificate, {steps(each): repairs[each] for each in repairs})


def record_run(journal: Journal, database: Database, plan: Plan, found: Found) -> None:
    """Store the run with its pool and its proof, and propose its exchanges."""
    state = journal.state
    exchanges = found.clearing.matching.exchanges
    _require_unchanged(state, exchanges, plan.last_event)
    if (state.programme.settings, state.programme.reading) != plan.rules_before:
        raise InputError("the settings changed while the run was searching; run it again")
    if plan.settings != state.programme.settings:
        journal.record(Configured(plan.settings))
        review(journal)
    wanted = set(map(steps, exchanges))
    for proposal in _proposals(state):
        if proposal.is_open and (proposal.cause or steps(proposal.exchange) not in wanted):
            journal.record(Cancelled(proposal.id, cause=effects.SUPERSEDED))
    for donor in state.donors:
        is_over = donor.deceased and (journal.day - donor.joined_on).days > ORGAN_KEEPS_DAYS
        if is_over and donor.status == "active" and donor.exchange is None:
            journal.record(StatusSet("donor", donor.id, "released"))

    number = max(map(int, state.runs.names()), default=0) + 1
    name = f"register-run-{number}"
    while database.has_pool(name):
        name += "+"
    database.save_pool(plan.pool, name)
    database.save_clearing(name, found.clearing)
    if found.certificate is not None:
        stored.save_certificate(journal.connection, number, found.certificate)
    gifts = _gifts_of(plan.pool, found.clearing)
    proposals, ids = _numbered(state, exchanges, gifts, number, found.repairs)
    ran = Ran(
        number,
        name,
        found.clearing.status,
        found.clearing.transplants,
        candidates=list(plan.pool.candidates.ids),
        exchanges=ids,
        repaired=[exchange.id for exchange in plan.broken],
    )
    journal.record(ran)
    for fact in proposals:
        journal.record(fact)


def propose(journal: Journal, exchanges: Sequence[Exchange], dropped: Sequence[Exchange]) -> None:
    """Propose chosen exchanges, in place of some proposals and of any others for their people."""
    state = journal.state
    check_day_of_run(state, Occasion(0, journal.day, ""))
    pool, barred = pools.standing_pool(state, journal.day)
    for exchange in exchanges:
        for role, people in (("donor", exchange.donors), ("candidate", exchange.candidates)):
            for person in pools.named(state, role, people):
                journal.require_unchanged(person)
                if absence := pool.origin.absence(person.id, role):
                    raise InputError(absence)
    allowed = barred.apply(pool)
    for exchange in exchanges:
        exchange.arcs(allowed)
    wanted = set(map(steps, exchanges))
    taken = {donor for each in exchanges for donor in each.donors[:1]}
    takers = {candidate for each in exchanges for candidate in each.candidates}
    for proposal in _proposals(state):
        overlaps = any(s.donor in taken or s.candidate in takers for s in proposal.pending)
        overlaps |= steps(proposal.exchange) in map(steps, dropped)
        if overlaps and (proposal.cause or steps(proposal.exchange) not in wanted):
            journal.record(Cancelled(proposal.id, cause=effects.SUPERSEDED))
    arcs = [arc for each in exchanges for arc in zip(each.donors, each.candidates, strict=True)]
    gifts = {}
    for terms in terms_in(state, journal.day, arcs) if arcs else ():
        if terms.obstacle:
            raise InputError(
                f"donor {terms.donor} cannot give to {terms.candidate}: {terms.obstacle}"
            )
        gifts[terms.candidate] = gift_of(terms)
    for fact in _numbered(state, exchanges, gifts, None, {})[0]:
        journal.record(fact)


def _with_chances(
    database: Database, state: State, pool: Pool, settings: RegisterSettings, day: date
) -> Pool:
    """The pool with each arc's chance of success, as estimated from the earlier offers."""
    from organswap.register.offers import offers
    from organswap.register.success import estimate_success

    tested = offers(database, state, day)
    text = (
        f"Each arc's chance of success is estimated from {counted(len(tested), 'earlier offer')}, "
        f"by {', '.join(settings.learn_by)}."
    )
    level: Level = "routine"
    if settings.policy is None and not any("expected" in aim for aim in settings.aims):
        text += " That has no effect, as no aim is an expected one."
        level = "look"
    told = [*pool.origin.notices, Notice("learned-chances", level, text)]
    details = {**pool.details, "sheet": pool.details["sheet"] | notice_entries(told)}
    return replace(estimate_success(tested, list(settings.learn_by)).apply(pool), details=details)


def _proposals(state: State) -> list[ExchangeRecord]:
    """The open exchanges that were never approved."""
    return [each for each in state.exchanges if each.is_open and each.approved_on is None]


def _gifts_of(pool: Pool, clearing: Clearing) -> dict[str, Gift]:
    """Each transplant of a result, by its candidate."""
    organs = texts(pool.candidates, "organ")
    deceased = numbers(pool.donors, "deceased")
    return {
        candidate: Gift(
            donor,
            candidate,
            organ=str(organs[pool.candidate_row(candidate)]),
            graft=None if deceased[pool.donor_row(donor)] else clearing.grafts.get(candidate),
            abo_incompatible=candidate in clearing.abo_incompatible,
        )
        for exchange in clearing.matching.exchanges
        for donor, candidate in zip(exchange.donors, exchange.candidates, strict=True)
    }


def _numbered(
    state: State,
    exchanges: Sequence[Exchange],
    gifts: dict[str, Gift],
    run: int | None,
    repairs: dict[frozenset[tuple[str, str]], int],
) -> tuple[list[Proposed], list[int]]:
    """The proposals to record, and each exchange's id. One already proposed keeps its id."""
    standing = {steps(each.exchange): each.id for each in _proposals(state)}
    new = [each for each in exchanges if steps(each) not in standing]
    last = max(map(int, state.exchanges.names()), default=0)
    proposals = []
    for number, exchange in enumerate(new, last + 1):
        own = [gifts[candidate] for candidate in exchange.candidates]
        proposals.append(Proposed(number, exchange.kind, own, run, repairs.get(steps(exchange))))
        standing[steps(exchange)] = number
    return proposals, [standing[steps(exchange)] for exchange in exchanges]


def _repairs(plan: Plan, search: Search) -> dict[Exchange, int]:
    """The most transplants that the people of each broken part can have among themselves."""
    if not plan.broken:
        return {}
    pool = pose(plan.pool, plan.question, lambda _: 0.0).pool_left
    question = Question(plan.question.max_cycle, plan.question.max_chain)
    altruists = {pool.donors.ids[row] for row in pool.altruists}
    free = set(pool.candidates.ids)
    repairs: dict[Exchange, int] = {}
    for broken in plan.broken:
        lost = [broken.steps[position] for position in life.steps_to_repair(broken.outcomes)]
        candidates = [step.candidate for step in lost if step.candidate in free]
        own = pool.subset(candidates, altruists=sorted(altruists & plan.own_donors[broken.id]))
        # A transplant that someone called off is no part of its own repair.
        called_off = [(step.donor, step.candidate) for step in lost if step.cause == CANCELLED]
        own = Withdrawals(arcs=called_off).within(own).apply(own)
        if not len(own.arcs):
            continue
        # The whole run tells of each transplant, so the pool's origin is not passed on.
        own = replace(own, details={})
        quiet = Search(search.time_limit, search.seed, stop=search.stop)
        for exchange in models.clear(own, question=question, search=quiet).matching.exchanges:
            repairs[exchange] = broken.id
            free -= set(exchange.candidates)
            altruists.discard(exchange.donors[0])
    return repairs


def _require_unchanged(state: State, exchanges: Iterable[Exchange], last_event: int) -> None:
    """Refuse a run that an entry has overtaken while it searched."""
    for exchange in exchanges:
        people = pools.named(state, "donor", exchange.donors)
        for person in people + pools.named(state, "candidate", exchange.candidates):
            held = None if person.exchange is None else state.exchanges[person.exchange]
            if person.version > last_event or (held and held.approved_on):
                raise InputError(f"{person} changed while the run was searching; run it again")
    for broken in state.exchanges:
        if broken.version > last_event and broken.to_repair:
            raise InputError(f"{broken} broke while the run was searching; run it again")
