"""The whole answer to a question: the matching, what the policy cost, and the notices."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from os import PathLike
from typing import Any

from organswap.files.errors import warn
from organswap.models.answering.costs import limit_costs
from organswap.models.answering.keeping import solve_and_keep
from organswap.models.answering.solving import solve
from organswap.models.engine.control import Control
from organswap.models.engine.result import Result
from organswap.models.posing.posed import Posed, pose
from organswap.pool import InputError, Matching, Notice, Pool, Question, Search
from organswap.pool.arguments import expect_path
from organswap.pool.details import plain
from organswap.pool.notices import notice_entries
from organswap.pool.search import METHODS
from organswap.pool.stored_measures import by_id

Choose = Callable[[Posed, Result, Control], Result]


def put(pool: Pool, question: Question, control: Control) -> Posed:
    """Pose a question, with the solver at hand for what each centre can do alone."""

    def best_weight(centre: Pool) -> float | None:
        alone = Question(question.max_cycle, question.max_chain, aims="weight")
        with control.catching_interrupts(len(centre.arcs)):
            best = solve(pose(centre, alone, best_weight), (), (), Search(), control)
        return best.objective if best.status == "optimal" else None

    return pose(pool, question, best_weight)


def check_answerable(
    question: Question, search: Search, certificate: str | PathLike[str] | None
) -> None:
    """Refuse, before any work, what the method cannot do."""
    if question.lacks:
        raise InputError(
            f"{question.lacks[0]!r} was stored by its name alone, so the question cannot be "
            "asked again; give its aims and limits anew"
        )
    method = search.method
    advice = f"use {METHODS[0]}"
    if certificate is not None:
        from organswap.files import check_writable

        expect_path(certificate, "certificate")
        if method != METHODS[0]:
            raise InputError(f"the method {method!r} has no certificate; {advice}")
        check_writable(certificate, replace=True)
    if method != METHODS[0] and question.objective is None:
        raise InputError(f"the method {method!r} takes no priorities; {advice}")
    if method in METHODS[2:] and question.objective == "expected-recourse":
        raise InputError(f"the method {method!r} cannot value recourse; {advice}")


def answer(
    posed: Posed,
    search: Search,
    control: Control,
    *,
    start: Matching | None = None,
    certificate: str | PathLike[str] | None = None,
    policy_notices: bool = True,
    choose: Choose | None = None,
    by_listing: bool = False,
) -> Result:
    """The result of a posed question, on the clock of ``control``, which has run since posing.

    Its notices are issued as warnings too. ``policy_notices`` can leave out the policy's, for a
    caller who clears much the same pool again and again. ``by_listing`` is for one who clears
    many small pools: where it can, it takes the light route, which has no duals or master.

    ``choose`` may put an equally good matching in the place of the search's, before anything is
    said about it.
    """
    of_policy = list(posed.findings.notices) if posed.findings and policy_notices else []
    for notice in of_policy:
        warn(notice)
    if start is None and posed.keepable:
        start = Matching(tuple(posed.keepable))

    with control.catching_interrupts(len(posed.pool.arcs)):
        if posed.breaks_ties_later:
            result = solve_and_keep(posed, search, control, start, certificate)
        else:
            result = solve(
                posed,
                posed.priorities,
                posed.constraints,
                search,
                control,
                start=start,
                certificate=certificate,
                by_listing=by_listing,
                priced=True,
            )
        if choose is not None:
            result = choose(posed, result, control)
        posed.check_policy(result.matching)
        entries = _policy_entry(posed, result, of_policy, search, control)

    question = posed.question
    if question.without:
        entries["without"] = question.without.to_dict()
    if question.locked:
        entries["locked"] = plain(question.locked)
    entries |= _chosen(posed, result.matching)
    result = replace(result, details={**result.details, **entries})
    if of_transplants := _transplant_notices(posed, result):
        entries["transplant_notices"] = plain(of_transplants)
    for notice in of_transplants:
        warn(notice)
    details = {**result.details, **entries}
    return replace(result, details=details, seconds=control.seconds, _asked=_by_id(posed))


def _policy_entry(
    posed: Posed, result: Result, notices: list[Notice], search: Search, control: Control
) -> dict[str, Any]:
    policy = posed.question.policy
    if policy is None or posed.findings is None:
        return {}
    outcome = {
        "attributes": list(posed.findings.attributes),
        "forbidden": posed.findings.refusals.to_list(),
        "limits": plain(limit_costs(posed, result, search, control)),
    }
    return {"policy": policy.to_dict() | notice_entries(notices) | outcome}


def _chosen(posed: Posed, matching: Matching) -> dict[str, Any]:
    """The entries that say which grafts and values were chosen, and what is ABO-incompatible."""
    from organswap.rules.chosen import marks, policy_arcs

    entries = marks(posed.pool, matching)
    if posed.findings is not None and posed.findings.changes_arcs:
        entries["policy_arcs"] = policy_arcs(posed.pool, matching.exchanges)
    return entries


def _transplant_notices(posed: Posed, result: Result) -> list[Notice]:
    """What must be said of real people's transplants, such as a graft of doubtful size."""
    if posed.given.origin.is_drawn:
        return []
    from organswap.rules.chosen import as_cleared
    from organswap.rules.result_notices import transplant_notices

    return transplant_notices(as_cleared(posed.given, result), result.matching)


def _by_id(posed: Posed) -> Question:
    """The question in the form that is stored, which no later change to an array can alter."""
    question = posed.question
    aims = [each if isinstance(each, str) else by_id(each, posed.given) for each in question.aims]
    limits = [by_id(each, posed.given) for each in question.limits]
    return replace(question, aims=aims, limits=limits)  # type: ignore[arg-type]
