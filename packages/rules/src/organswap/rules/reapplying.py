"""A pool's arcs after its people or its rules have changed.

Only what the change bears on is decided again. An arc leaves when a rule that did not refuse it now
does, and joins when the rules refused it and now allow it. So an arc that was dropped by hand stays
out, and one that was forced stays in.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from organswap.files import limits
from organswap.files.errors import InputError, quoted
from organswap.pool.arcs import Arcs, arcs_where
from organswap.pool.arguments import several
from organswap.pool.attributes import cells, unknowns
from organswap.pool.people import People
from organswap.pool.pool import Pool
from organswap.rules.basic import DonorWeight, Willingness
from organswap.rules.chance import RandomCrossmatch, RandomFailure
from organswap.rules.crossmatch import VirtualCrossmatch
from organswap.rules.graft import GraftSize
from organswap.rules.listed import ForbiddenArcs, ListedCrossmatch
from organswap.rules.record import liver_rule_of, record, recorded_rules, runnable_rules
from organswap.rules.rule import Rows, Rule, Test, joint_test, texts

if TYPE_CHECKING:
    from organswap.pool.convert.people_values import Changed

_BLOCK = 1 << 20
"""How many meetings of a donor and a candidate are tested at once, which bounds the memory."""
_LOST_RULE = (
    "the pool was made with a rule of your own, whose code is not stored with it; give all its "
    "rules again with with_rules"
)


def after_change(pool: Pool, people: Changed) -> Pool:
    """The pool of ``with_candidates`` and ``with_donors``."""
    count = len(people.candidates) + len(people.donors)
    has_newcomers = count > len(pool.candidates) + len(pool.donors)
    _require_unacceptable(pool.candidates, people.candidates)
    before = runnable_rules(pool)
    if before is None and (has_newcomers or _alters(pool, people)):
        raise InputError(_LOST_RULE)
    if not before:
        if has_newcomers:
            raise InputError(
                "the pool records no rules by which to find the arcs of new people; give it some "
                "with with_rules, or list the arcs for Pool.from_frames"
            )
        return replace(pool, **people._asdict())

    _require_known_organs(pool, people, before)
    rules = [*before, *_called_for(pool, people, before)]
    donors = _changed_rows(pool.donors, people.donors)
    candidates = _changed_rows(pool.candidates, people.candidates)
    # Only one side changes at a time, and its changed rows meet everyone on the other.
    if len(candidates):
        donors = np.arange(len(people.donors))
    elif len(donors):
        candidates = np.arange(len(people.candidates))
    arcs = _decided(pool, before, people.donors, people.candidates, rules, (donors, candidates))
    added = record(rules[len(before) :])
    details = {**pool.details, "rules": [*pool.details["rules"], *added]}
    return replace(pool, **people._asdict(), arcs=arcs, details=details)


def under_rules(pool: Pool, given: Iterable[Rule] | None, liver_rule: str | Rule | None) -> Pool:
    """The pool of ``with_rules``."""
    before = runnable_rules(pool)
    if given is not None:
        rules = several(given)
        if not all(isinstance(rule, Rule) for rule in rules):
            raise InputError("each of the rules must be a Rule, such as BloodType()")
        # A table of arcs is a laboratory's word on two people, whatever the rules.
        of_tables = ForbiddenArcs | ListedCrossmatch
        listed = [rule for rule in recorded_rules(pool) if isinstance(rule, of_tables)]
        rules += [rule for rule in listed if rule not in rules]
    elif liver_rule is None:
        raise InputError("give the rules, or the liver rule alone")
    elif before is None:
        raise InputError(_LOST_RULE)
    elif not before:
        raise InputError("the pool records no rules, so give all of them, not the liver's alone")
    else:
        rules = before
    if liver_rule is not None:
        rules = _with_liver_rule(rules, liver_rule_of(liver_rule))
    rules = [_seeded(rule, pool) for rule in rules]
    everyone = np.arange(len(pool.donors)), np.arange(len(pool.candidates))
    arcs = _decided(pool, before or [], pool.donors, pool.candidates, rules, everyone)
    return replace(pool, arcs=arcs, details={**pool.details, "rules": record(rules)})


def _with_liver_rule(rules: Sequence[Rule], liver: Rule) -> list[Rule]:
    """The rules with another for livers. It takes the old one's place, as reasons follow order."""
    places = [k for k, rule in enumerate(rules) if isinstance(rule, DonorWeight | GraftSize)]
    others = [rule for k, rule in enumerate(rules) if k not in places]
    others.insert(places[0] if places else len(others), liver)
    return others


def _seeded(rule: Rule, pool: Pool) -> Rule:
    if isinstance(rule, RandomCrossmatch | RandomFailure) and rule.seed is None:
        return replace(rule, seed=pool.seed)
    return rule


def _called_for(pool: Pool, people: Changed, rules: Sequence[Rule]) -> Iterator[Rule]:
    """The rules that a pool had no need of until the change gave them something to refuse."""
    kinds = {type(rule) for rule in rules}
    offered = set(texts(people.donors, "gives").tolist()) - {"", "both"}
    needed = set(texts(people.candidates, "organ").tolist()) - {""}
    is_withheld = any(needed - {organ} for organ in offered)
    is_new = _differs(pool.donors, people.donors, "gives")
    is_new |= _differs(pool.candidates, people.candidates, "organ")
    if Willingness not in kinds and is_withheld and is_new:
        yield Willingness()
    has_antibodies = _differs(pool.candidates, people.candidates, "unacceptable")
    if VirtualCrossmatch not in kinds and has_antibodies:
        yield VirtualCrossmatch()


def _require_known_organs(pool: Pool, people: Changed, rules: Sequence[Rule]) -> None:
    """Refuse a candidate whose arcs would rest on blood type alone, for want of a rule."""
    known = {"", *texts(pool.candidates, "organ").tolist(), *(rule.organ for rule in rules)}
    organs = texts(people.candidates, "organ").tolist()
    for candidate, organ in zip(people.candidates.ids, organs, strict=True):
        if organ not in known:
            raise InputError(
                f"candidate {quoted(candidate)} needs a {quoted(organ)}, for which the pool has no "
                "rule; add one with with_rules first"
            )


def _require_unacceptable(before: People, after: People) -> None:
    """Refuse new antibodies that the crossmatch, which reads ``unacceptable``, would pass over."""
    for name in ("antibodies", "mfi_cutoff"):
        if _differs(before, after, name) and not _differs(before, after, "unacceptable"):
            raise InputError(
                f"{name!r} decides arcs only when a sheet is read; read the sheet again, or change "
                "'unacceptable' with it"
            )


def _values(people: People, name: str, count: int) -> list[Any]:
    """An attribute as ``count`` plain values, with ``None`` for whoever lacks it."""
    known = cells({name: people[name]})[name] if name in people else []
    return known + [None] * (count - len(known))


def _differs(before: People, after: People, name: str) -> bool:
    return _values(before, name, len(after)) != _values(after, name, len(after))


def _alters(pool: Pool, people: Changed) -> bool:
    """Whether a change does more than add attributes, which no earlier rule can have read."""
    sides = ((pool.candidates, people.candidates), (pool.donors, people.donors))
    return any(_differs(old, new, name) for old, new in sides for name in old.attributes)


def _changed_rows(before: People, after: People) -> NDArray[np.int64]:
    """The rows of those who are new, or have any other value."""
    is_changed = np.arange(len(after)) >= len(before)
    for name, column in after.attributes.items():
        if column is not before.attributes.get(name):
            old = _values(before, name, len(after))
            new = _values(after, name, len(after))
            is_changed |= np.array([a != b for a, b in zip(old, new, strict=True)], dtype=np.bool_)
    return np.flatnonzero(is_changed)


def _decided(
    pool: Pool,
    before: Sequence[Rule],
    donors: People,
    candidates: People,
    rules: Sequence[Rule],
    among: tuple[Rows, Rows],
) -> Arcs:
    """The pool's arcs, with those among some donors and candidates decided again."""
    tails, heads = among
    was = [joint_test([rule], pool.donors, pool.candidates) for rule in before]
    now = [joint_test([rule], donors, candidates) for rule in rules]
    old_heads = heads[heads < len(pool.candidates)]
    column_of = np.full(len(candidates), -1)
    column_of[heads] = np.arange(len(heads))
    keep = np.ones(len(pool.arcs), dtype=np.bool_)
    joined: list[tuple[Rows, Rows]] = []

    height = max(1, _BLOCK // max(len(heads), 1))
    for start in range(0, len(tails), height):
        rows = tails[start : start + height]
        old_rows = rows[rows < len(pool.donors)]
        shape = (len(rows), len(heads))
        earlier = [_verdicts(test, old_rows, old_heads, shape) for test in was]
        allowed = np.ones(shape, dtype=np.bool_)
        newly_refused = np.zeros(shape, dtype=np.bool_)
        for rule, test in zip(rules, now, strict=True):
            passes = test(rows[:, None], heads[None, :])
            allowed &= passes
            newly_refused |= ~passes & (earlier[before.index(rule)] if rule in before else True)
        joins = allowed & ~np.logical_and.reduce(earlier) if before else allowed

        for place, donor in enumerate(old_rows.tolist()):
            first, last = pool.arcs.offsets[donor : donor + 2]
            columns = column_of[pool.arcs.candidates[first:last]]
            is_asked = columns >= 0
            keep[first:last][is_asked] = ~newly_refused[place, columns[is_asked]]
            joins[place, columns[is_asked]] = False
        places, columns = np.nonzero(joins)
        joined.append((rows[places].astype(np.int32), heads[columns].astype(np.int32)))
        limits.check_size(arcs=sum(len(each) for each, _ in joined))
    return _merged(arcs_where(pool.arcs, keep), joined, len(donors))


def _verdicts(test: Test, rows: Rows, columns: Rows, shape: tuple[int, int]) -> NDArray[np.bool_]:
    """What a rule said before the change. It allowed nothing of newcomers, who come last."""
    passed = np.zeros(shape, dtype=np.bool_)
    passed[: len(rows), : len(columns)] = test(rows[:, None], columns[None, :])
    return passed


def _merged(arcs: Arcs, joined: Sequence[tuple[Rows, Rows]], donor_count: int) -> Arcs:
    """Some arcs and further ones, which weigh 1, never fail and have unknown attributes."""
    count = sum(len(tails) for tails, _ in joined)
    if not count:
        further_donors = donor_count + 1 - len(arcs.offsets)
        return replace(arcs, offsets=np.pad(arcs.offsets, (0, further_donors), mode="edge"))
    limits.check_size(arcs=len(arcs) + count)
    weights, chances = (
        None if column is None else np.append(column, np.ones(count))
        for column in (arcs.weights, arcs.success_probabilities)
    )
    return Arcs.from_rows(
        donor_count,
        np.concatenate([arcs.donors, *(tails for tails, _ in joined)]),
        np.concatenate([arcs.candidates, *(heads for _, heads in joined)]),
        weights,
        chances,
        {name: np.append(each, unknowns(each, count)) for name, each in arcs.attributes.items()},
    )
