"""The terms of a register's arcs, and what a change does to its open exchanges."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import replace
from datetime import date

from organswap.models.posing.posed import pose
from organswap.pool import Question
from organswap.register import pools
from organswap.register.facts.exchanges import Gift, Reviewed
from organswap.register.journal import Journal
from organswap.register.records import UNREAD, ExchangeRecord, Person, RegisterSettings, Step, Terms
from organswap.register.state import State, joint_key
from organswap.register.terms import Arc, difference, terms_of


def question_of(settings: RegisterSettings, day: date) -> Question:
    """What a register asks on a day, before any locks and bars."""
    policy = None
    if settings.policy is not None:
        from organswap.policy import Policy

        policy = replace(Policy.from_dict(settings.policy), as_of=day)
    return Question(
        settings.max_cycle,
        settings.max_chain,
        aims=settings.aims,
        ranked=settings.ranked,
        policy=policy,
        success_probability=settings.success_probability,
    )


def terms_in(state: State, day: date, arcs: Sequence[Arc]) -> list[Terms]:
    """The terms of some arcs, whatever their people's statuses. Only their own pool is built."""
    donors = pools.named(state, "donor", [donor for donor, _ in arcs])
    candidates = pools.named(state, "candidate", [candidate for _, candidate in arcs])
    # A policy may look at a donor's own candidate, and at the donors of the one who receives.
    own = [donor.candidate for donor in donors if donor.candidate and not donor.bridge_since]
    candidates = pools.named(state, "candidate", [*(each.id for each in candidates), *own])
    spare = [d.id for each in candidates for d in state.donors_of(each) if d.status == "active"]
    donors = pools.named(state, "donor", [*(each.id for each in donors), *spare])
    pool = pools.pool_of(state, day, candidates, donors, include_compatible=True)
    question = question_of(state.programme.settings, day)
    # Limits do not bear on a single arc, so what a centre could do alone is not worked out.
    found = terms_of(pose(pool, question, lambda _: 0.0), arcs)
    return [_with_history(state, terms) for terms in found]


def review(journal: Journal, people: Iterable[Person] | None = None) -> None:
    """Record each change in the terms of some people's open exchanges, or of everyone's."""
    state = journal.state
    if people is None:
        exchanges = [each for each in state.exchanges if each.is_open]
    else:
        numbers = {each.exchange for person in people for each in _with_partners(state, person)}
        exchanges = [state.exchanges[number] for number in sorted(filter(None, numbers))]
    arcs = [(step.donor, step.candidate) for each in exchanges for step in each.pending]
    if not arcs:
        return
    now = dict(zip(arcs, terms_in(state, journal.day, arcs), strict=True))
    for exchange in exchanges:
        _review(journal, exchange, now)


def gift_of(terms: Terms | Step) -> Gift:
    """A step as an event holds it."""
    return Gift(terms.donor, terms.candidate, terms.organ, terms.graft, terms.abo_incompatible)


def _review(journal: Journal, exchange: ExchangeRecord, now: dict[Arc, Terms]) -> None:
    gifts = []
    changes: list[str] = []
    obstacles: list[str] = []
    for step in exchange.steps:
        before = Terms(
            step.donor, step.candidate, step.organ, "", step.graft, step.abo_incompatible
        )
        terms = now[step.donor, step.candidate] if step.outcome == "pending" else before
        gifts.append(gift_of(before if terms.obstacle else terms))
        if change := difference(before, terms):
            (obstacles if terms.obstacle else changes).append(change)
    obstacle = " ".join(obstacles)
    if changes or obstacle != exchange.obstacle:
        changed = " ".join(obstacles + changes) or "What stood in its way is gone."
        day = max(journal.day, exchange.proposed_on)
        journal.record(Reviewed(exchange.id, changed, obstacle, gifts), day)


def _with_partners(state: State, person: Person) -> list[Person]:
    if person.role == "candidate":
        return [person, *state.donors_of(person)]
    return [person, *([state.candidates[person.candidate]] if person.candidate else [])]


def _with_history(state: State, terms: Terms) -> Terms:
    if bar := state.bars.get(joint_key(terms.donor, terms.candidate)):
        return Terms(terms.donor, terms.candidate, terms.organ, f"{bar.cause}, on {bar.since}")
    for person in (state.donors[terms.donor], state.candidates[terms.candidate]):
        if UNREAD in person.values:
            obstacle = f"the sheet's row of {person} was not understood"
            return Terms(terms.donor, terms.candidate, terms.organ, obstacle)
    # The rules size a living donor's graft, which says nothing of what a deceased donor gives.
    return replace(terms, graft=None) if state.donors[terms.donor].deceased else terms
