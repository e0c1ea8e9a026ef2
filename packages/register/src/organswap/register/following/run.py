"""One match run, on its own or after another."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from os import PathLike
from typing import Any, NamedTuple

from organswap.files.errors import setting
from organswap.models.answering.alternatives import check_count, find_alternatives
from organswap.models.answering.answer import Choose, answer, check_answerable, put
from organswap.models.answering.solving import control_of
from organswap.models.posing.posed import Posed
from organswap.pool import Clearing, Exchange, InputError, Notice, Pool, Question, Search
from organswap.pool.arguments import Ids, expect, several
from organswap.pool.clearing import with_notices
from organswap.pool.details import plain
from organswap.pool.keeping import lock_name
from organswap.pool.matching import route
from organswap.register.following.changes import (
    changes,
    is_gone,
    obstacle,
    other_surgery,
    surprises,
)
from organswap.register.following.donors import donors_in, marks_of
from organswap.register.following.earlier import EarlierRun
from organswap.register.following.inheritance import Inheritance, inherit
from organswap.register.following.settings import inherited, updated


class Following(NamedTuple):
    """The run to follow, if any, and what to change of its withdrawals and locks."""

    after: Clearing | EarlierRun | None = None
    reinstate: Any = ()
    lock: Ids = ()
    unlock: Ids = ()


def match_run(
    pool: Pool,
    question: Question | None,
    search: Search,
    settings: Mapping[str, Any],
    following: Following,
    alternatives: int = 0,
    certificate: str | PathLike[str] | None = None,
    choose: Choose | None = None,
) -> Clearing:
    """Clear a pool; the arguments are those of ``Workspace.clear``."""
    expect(pool, Pool, "pool", "read a file with read_pool first")
    check_count(alternatives)
    sheet = pool.origin.sheet
    if "compatible" in settings and sheet is not None and sheet.compatible_left_out:
        raise InputError(
            "the terms for compatible pairs would apply to nobody, as those pairs were left out "
            f"when the sheet was read; read it with {setting('include_compatible', True)}"
        )
    earlier = _earlier(following)
    if earlier is not None and question is None:
        question, search = inherited(earlier.clearing, search)
    question, search = updated(question or Question(), search, settings)
    inheritance = None if earlier is None else inherit(earlier, pool, *following[1:])
    if inheritance is not None:
        pool = inheritance.pool
    question = replace(question, without=question.without.resolved(pool))
    check_answerable(question, search, certificate)

    clearing: Clearing
    if earlier is None or inheritance is None:
        control = control_of(search)
        posed = put(pool, question, control)
        clearing = answer(posed, search, control, certificate=certificate, choose=choose)
    else:
        posed, clearing = _follow(earlier, inheritance, question, search, certificate, choose)
    clearing = _with_marks(clearing, pool, inheritance)
    if not alternatives:
        return clearing
    if clearing.status == "interrupted":
        text = "No alternatives were sought, as the search was stopped."
        return with_notices(clearing, [Notice("fewer-alternatives", "look", text)])
    return find_alternatives(posed, clearing, alternatives, search)


def _with_marks(clearing: Clearing, pool: Pool, inheritance: Inheritance | None) -> Clearing:
    """The result with what a later run needs to tell the donors whom it names."""
    standing = clearing.without | inheritance.dormant if inheritance else clearing.without
    donors = donors_in(standing, clearing.matching.exchanges)
    marks = [each for each in (inheritance.absent if inheritance else ()) if each.id in donors]
    marks += marks_of(pool, donors)
    # An id that a sheet states is trusted, so only a withdrawal needs marks beside it.
    withdrawn = donors_in(standing)
    pairs = {each.candidate for each in marks if not each.named or each.id in withdrawn}
    marks = [each for each in marks if each.candidate in pairs]
    if not marks:
        return clearing
    return replace(clearing, details={**clearing.details, "donor_marks": plain(marks)})


def _earlier(following: Following) -> EarlierRun | None:
    after = following.after
    if after is None:
        if any(several(wish) for wish in following[1:]):
            raise InputError(
                f"locking, unlocking and reinstating need an earlier run; add {setting('after')}"
            )
        return None
    if isinstance(after, Clearing):
        return EarlierRun(after)
    return expect(after, EarlierRun, "after", "give a Clearing, or what read_earlier returns")


def _follow(
    earlier: EarlierRun,
    inheritance: Inheritance,
    question: Question,
    search: Search,
    certificate: str | PathLike[str] | None,
    choose: Choose | None,
) -> tuple[Posed, Clearing]:
    pool = inheritance.pool
    question = replace(
        question,
        without=inheritance.inherited | question.without,
        locked=tuple(dict.fromkeys((*inheritance.locked, *question.locked))),
        keep=inheritance.exchanges,
    )
    control = control_of(search)
    posed, lapsed = _locked(put(pool, question, control), earlier, inheritance.newly_locked)
    clearing = answer(posed, search, control, certificate=certificate, choose=choose)
    record = changes(earlier, posed, clearing.matching, inheritance)
    entries = {"after": record, "locked": plain(posed.question.locked)}
    clearing = replace(clearing, details={**clearing.details, **entries})
    notices = [
        *surprises(earlier, pool),
        *inheritance.notices,
        *lapsed,
        *_about_own_terms(earlier, posed),
    ]
    told = {person for notice in lapsed for person in notice.people}
    for each in clearing.changes.exchanges if clearing.changes else ():
        if each.outcome == "changed" and told.isdisjoint(each.candidates):
            text = f"A change to {route(each.exchange)} needs approval. {each.why}"
            notices.append(Notice("changed-exchange", "decide", text, each.candidates))
    return posed, with_notices(clearing, notices)


def _locked(
    posed: Posed, earlier: EarlierRun, new: Sequence[Exchange]
) -> tuple[Posed, list[Notice]]:
    """The question with the locks that hold, and a notice for each inherited one that cannot."""
    question = posed.question
    held = []
    lapsed = []
    for exchange in dict.fromkeys([*question.locked, *new]):
        if posed.allows(exchange):
            if why := other_surgery(exchange, earlier, posed):
                text = f"The {lock_name(exchange)} has lapsed, as it needs approval again. {why}"
                lapsed.append(Notice("lapsed-lock", "decide", text, exchange.candidates))
            else:
                held.append(exchange)
        elif exchange in new:
            raise InputError(f"{route(exchange)} cannot be locked. {obstacle(exchange, posed)}")
        elif not is_gone(exchange, posed):
            text = f"The {lock_name(exchange)} has lapsed. {obstacle(exchange, posed)}"
            lapsed.append(Notice("lapsed-lock", "decide", text, exchange.candidates))
    return replace(posed, question=replace(question, locked=tuple(held))), lapsed


def _about_own_terms(earlier: EarlierRun, posed: Posed) -> Iterator[Notice]:
    """What became of the earlier run's aims and limits that were given in Python."""
    kept = {limit.name for limit in posed.question.limits}
    limits = earlier.clearing.question.limits
    if dropped := [repr(limit.name) for limit in limits if limit.name not in kept]:
        text = f"Constraints that were given in Python are not inherited: {', '.join(dropped)}."
        yield Notice("limits-not-inherited", "decide", text)

    before = earlier.clearing.question.aims
    own = [
        repr(aim.name) for aim in posed.question.aims if not isinstance(aim, str) and aim in before
    ]
    now = posed.pool_left.candidates.ids
    known = None if earlier.candidates is None else set(earlier.candidates)
    joined = () if known is None else tuple(each for each in now if each not in known)
    if own and (joined or known is None):
        text = (
            f"Priorities that were given in Python keep the values that they had, by id: "
            f"{', '.join(own)}. They have none for anyone who has joined since."
        )
        yield Notice("inherited-values", "decide" if joined else "look", text, joined)
