"""What became of an earlier run's exchanges, people and settings."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from organswap.policy.next_run.donors import refusal
from organswap.policy.next_run.earlier import EarlierRun, rule_descriptions
from organswap.policy.next_run.question import Posed, Question
from organswap.policy.next_run.sheet import absence
from organswap.pool import Exchange, InvalidMatchingError, Matching, Pool
from organswap.pool.clearing import exchange_records
from organswap.pool.keeping import those_not_in
from organswap.pool.matching import route

_LABELS = {
    "max_cycle": "The cycle cap",
    "max_chain": "The chain cap",
    "success_probability": "The success probability",
}


def changes(earlier: EarlierRun, pool: Pool, posed: Posed, matching: Matching) -> dict[str, Any]:
    """The part of ``details["after"]`` that compares two runs. ``pool`` is as it was given."""
    before = earlier.clearing.matching
    dropped = set(those_not_in(before.exchanges, matching.exchanges))
    outcomes = [
        _outcome(exchange, pool, posed, matching) if exchange in dropped else ("kept", "")
        for exchange in before.exchanges
    ]
    gained, lost = who_changes(before, matching)
    record = {
        "source": earlier.source,
        "exchanges": [
            exchange | {"outcome": outcome, "why": why}
            for exchange, (outcome, why) in zip(
                exchange_records(before.exchanges), outcomes, strict=True
            )
        ],
        "gained": gained,
        "lost": [each for each in lost if each in posed.pool_left.candidates.rows],
        "settings": list(_changed_settings(Question.of(earlier.clearing), posed.question)),
    }
    if earlier.candidates is not None:
        known = set(earlier.candidates)
        record["joined"] = [each for each in pool.candidates.ids if each not in known]
        record["left"] = [each for each in earlier.candidates if each not in pool.candidates.rows]
    return record


def who_changes(before: Matching, after: Matching) -> tuple[list[str], list[str]]:
    """The candidates whom only the second matching has, and those whom only the first has."""
    had, have = set(before.candidates), set(after.candidates)
    gained = [each for each in after.candidates if each not in had]
    return gained, [each for each in before.candidates if each not in have]


def obstacle(exchange: Exchange, pool: Pool, posed: Posed) -> str:
    """The first thing that keeps an exchange from going ahead, as a sentence."""
    for candidate in exchange.candidates:
        if candidate not in pool.candidates.rows:
            return absence(pool, candidate, "candidate") or f"Pair {candidate} has left the pool."
        if candidate in posed.without.candidates:
            return f"Pair {candidate} is withdrawn."
    for donor, candidate in zip(exchange.donors, exchange.candidates, strict=True):
        if donor not in pool.donors.rows:
            return absence(pool, donor, "donor") or f"Donor {donor} has left the pool."
        if found := refusal(pool, posed, donor, candidate):
            return f"Donor {donor} cannot give to {candidate}. {found[1]}"
    try:
        Matching((exchange,)).check(pool, posed.question.max_cycle, posed.question.max_chain)
    except InvalidMatchingError as fault:
        return f"It is no longer allowed: {fault}."
    return ""


def is_gone(exchange: Exchange, posed: Posed) -> bool:
    """Whether all of an exchange's candidates are out of the run, as after their transplants."""
    return not any(each in posed.pool_left.candidates.rows for each in exchange.candidates)


def surprises(earlier: EarlierRun, pool: Pool) -> Iterator[str]:
    """Signs that this pool is not the successor of the earlier one."""
    if earlier.candidates and not any(each in pool.candidates.rows for each in earlier.candidates):
        yield f"This pool has no candidate in common with {earlier.source}. Are the ids the same?"
    now = rule_descriptions(pool)
    dropped = [rule for rule in earlier.rules or () if rule not in now]
    added = [rule for rule in now if rule not in (earlier.rules or now)]
    if dropped and added:
        yield (
            f"This pool was made by other rules than {earlier.source}; options for reading a "
            f"file are not inherited. Then: {' '.join(dropped)} Now: {' '.join(added)}"
        )


def _outcome(exchange: Exchange, pool: Pool, posed: Posed, matching: Matching) -> tuple[str, str]:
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
    return "broken", obstacle(exchange, pool, posed)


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
    if question.policy is not None and question.policy.has_priorities:
        return "the policy's priorities"
    order = list(question.priorities) or [question.objective]
    if len(order) > 1 and order[-1] == "transplants":  # which comes last whether listed or not
        order.pop()
    return ", ".join(order)


def _said(value: object) -> str:
    return "none" if value is None else str(value)
