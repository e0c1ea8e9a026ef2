"""What became of an earlier run's exchanges, people and settings."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from organswap.models.explaining.donors import refusal
from organswap.models.posing.posed import Posed
from organswap.pool import Exchange, InvalidMatchingError, Matching, Notice, Pool, Question
from organswap.pool.answers import Changes, EarlierExchange
from organswap.pool.details import plain
from organswap.pool.keeping import those_not_in, who_changes
from organswap.pool.matching import route
from organswap.register.following.earlier import EarlierRun, rule_descriptions
from organswap.register.following.inheritance import Inheritance
from organswap.rules.chosen import marks

_LABELS = {
    "max_cycle": "The cycle cap",
    "max_chain": "The chain cap",
    "success_probability": "The success probability",
}


def changes(
    earlier: EarlierRun, posed: Posed, matching: Matching, inheritance: Inheritance
) -> dict[str, Any]:
    """The entry ``after`` of a clearing's details, which compares two runs."""
    before = Matching(inheritance.exchanges)
    dropped = set(those_not_in(before.exchanges, matching.exchanges))
    exchanges = []
    for each in before.exchanges:
        outcome = _outcome(each, posed, matching) if each in dropped else ("kept", "")
        if each not in dropped and (why := other_surgery(each, earlier, posed)):
            outcome = ("changed", why)
        exchanges.append(EarlierExchange(each.kind, each.donors, each.candidates, *outcome))
    gained, lost = who_changes(before, matching)
    candidates = posed.given.candidates
    known = set(earlier.candidates or ())
    record: dict[str, Any] = plain(
        Changes(
            source=earlier.source,
            exchanges=tuple(exchanges),
            settings=tuple(_changed_settings(earlier.clearing.question, posed.question)),
            gained=tuple(gained),
            lost=tuple(each for each in lost if each in posed.pool_left.candidates.rows),
            inherited=inheritance.inherited,
            dormant=inheritance.dormant,
            reinstated=inheritance.reinstated,
            bridges=inheritance.bridges,
            joined=tuple(each for each in candidates.ids if each not in known),
            left=tuple(each for each in earlier.candidates or () if each not in candidates.rows),
        )
    )
    if earlier.candidates is None:  # who was in the earlier pool is not known
        del record["joined"], record["left"]
    return record


def obstacle(exchange: Exchange, posed: Posed) -> str:
    """The first thing that keeps an exchange from going ahead, as a sentence."""
    pool = posed.given
    for candidate in exchange.candidates:
        if candidate not in pool.candidates.rows:
            return (
                pool.origin.absence(candidate, "candidate")
                or f"Pair {candidate} has left the pool."
            )
        if candidate in posed.without.candidates:
            return f"Pair {candidate} is withdrawn."
    for donor, candidate in zip(exchange.donors, exchange.candidates, strict=True):
        if donor not in pool.donors.rows:
            return pool.origin.absence(donor, "donor") or f"Donor {donor} has left the pool."
        if found := refusal(pool, posed, donor, candidate):
            return f"Donor {donor} cannot give to {candidate}. {found[1]}"
    try:
        Matching((exchange,)).check(pool, posed.question.max_cycle, posed.question.max_chain)
    except InvalidMatchingError as fault:
        return f"It is no longer allowed: {fault}."
    return ""


def other_surgery(exchange: Exchange, earlier: EarlierRun, posed: Posed) -> str:
    """How an exchange that is still allowed is no longer the one that was agreed, in sentences."""
    before = earlier.clearing
    now = marks(posed.pool, Matching((exchange,)))
    sentences = []
    for donor, candidate in zip(exchange.donors, exchange.candidates, strict=True):
        old = before.grafts.get(candidate)
        new = now.get("grafts", {}).get(candidate)
        if old and new and old != new:
            sentences.append(f"Donor {donor} would now give the {new}, not the {old}.")
        # An earlier release did not record which transplants were ABO-incompatible.
        was_compatible = before.version is not None and candidate not in before.abo_incompatible
        if was_compatible and candidate in now.get("abo_incompatible", ()):
            sentences.append(f"The transplant of {candidate} is now ABO-incompatible.")
    return " ".join(sentences)


def is_gone(exchange: Exchange, posed: Posed) -> bool:
    """Whether all of an exchange's candidates are out of the run, as after their transplants."""
    return not any(each in posed.pool_left.candidates.rows for each in exchange.candidates)


def surprises(earlier: EarlierRun, pool: Pool) -> Iterator[Notice]:
    """Signs that this pool is not the successor of the earlier one."""
    if earlier.candidates and not any(each in pool.candidates.rows for each in earlier.candidates):
        text = f"This pool has no candidate in common with {earlier.source}. Are the ids the same?"
        yield Notice("no-one-in-common", "decide", text)
    now = rule_descriptions(pool)
    dropped = [rule for rule in earlier.rules or () if rule not in now]
    added = [rule for rule in now if rule not in (earlier.rules or now)]
    if dropped and added:
        text = (
            f"This pool was made by other rules than {earlier.source}; options for reading a "
            f"file are not inherited. Then: {' '.join(dropped)} Now: {' '.join(added)}"
        )
        yield Notice("other-rules", "decide", text)


def _outcome(exchange: Exchange, posed: Posed, matching: Matching) -> tuple[str, str]:
    if posed.allows(exchange):
        takers, giver = set(exchange.candidates), exchange.donors[0]
        rivals = [
            route(each)
            for each in matching.exchanges
            if giver == each.donors[0] or not takers.isdisjoint(each.candidates)
        ]
        choice = f"has {' and '.join(rivals)} instead" if rivals else "does without it"
        return "given up", f"It could go ahead, but the best matching found {choice}."
    if is_gone(exchange, posed):
        return "gone", "All its candidates have left the pool or are withdrawn."
    return "broken", obstacle(exchange, posed)


def _changed_settings(before: Question, now: Question) -> Iterator[str]:
    for name, label in _LABELS.items():
        old, new = getattr(before, name), getattr(now, name)
        if old != new:
            yield f"{label} was {_said(old)}, and is now {_said(new)}."
    if _aim(before) != _aim(now):
        yield f"The aim was {_aim(before)}, and is now {_aim(now)}."
    old, new = (each.policy.name if each.policy else None for each in (before, now))
    if old != new:
        yield f"The policy was {_said(old)}, and is now {_said(new)}."
    elif before.policy and now.policy and before.policy.text != now.policy.text:
        yield f"The text of the policy {new} has changed."
    old, new = (each.policy.compatible if each.policy else None for each in (before, now))
    if old != new:
        yield f"The terms for compatible pairs were {_said(old)}, and are now {_said(new)}."


def _aim(question: Question) -> str:
    if question.follows_policy:
        return "the policy's priorities"
    order = [aim if isinstance(aim, str) else aim.name for aim in question.aims] or ["transplants"]
    if len(order) > 1 and order[-1] == "transplants":  # which comes last whether listed or not
        order.pop()
    return ", ".join(order)


def _said(value: object) -> str:
    return "none" if value is None else str(value)
