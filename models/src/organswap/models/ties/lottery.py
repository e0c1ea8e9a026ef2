"""Draws a matching by the leximin lottery over a question's best matchings."""

from __future__ import annotations

import math
from contextlib import suppress
from dataclasses import dataclass, replace
from os import PathLike

import numpy as np

from organswap.models.answering.answer import answer, check_answerable, put
from organswap.models.answering.solving import control_of, standings
from organswap.models.engine.control import Control
from organswap.models.engine.result import Result
from organswap.models.posing.posed import Posed
from organswap.models.stating.arrays import Floats
from organswap.models.stating.network import in_pool_order
from organswap.models.ties.best import SEED, BestMatchings, Unfinished
from organswap.models.ties.leximin import Leximin
from organswap.models.ties.placing import find_all_tied, named, tied, ties_of
from organswap.pool import Matching, Notice, Pool, Question, Search
from organswap.pool.answers import Status
from organswap.pool.arguments import expect
from organswap.pool.clearing import with_notices
from organswap.pool.details import plain
from organswap.pool.ties import Lot, Lottery

DIGITS = 12
"""Probabilities are rounded to this many decimals, beyond which they hold only rounding errors."""
LEAST_PROBABILITY = 1e-9
"""A matching with less is left out of the lottery."""


def lottery(
    pool: Pool,
    *,
    question: Question | None = None,
    search: Search | None = None,
    certificate: str | PathLike[str] | None = None,
) -> Result:
    """Draw one of a question's best matchings, by the fairest lottery over them.

    The lottery is the leximin one. The least chance that any candidate has of being matched is as
    large as it can be, then the next least, and so on.

    Args:
        pool: The candidates, donors and arcs.
        question: What is asked, as in ``clear``. A best matching is best by all its aims.
        search: How to look. The time limit covers the whole lottery, and the seed decides only
            the draw.
        certificate: A file to write, or replace, with the proof that the matching is a best one.

    Returns:
        The drawn matching, as ``clear`` gives one. Its ``lottery`` has each candidate's chance and
        the matchings with their probabilities, and its ``ties`` say who is in every best matching.
        The status is ``optimal`` only if the lottery is finished too.

    Raises:
        InputError: If an argument is not valid, or the pool lacks what an aim or the policy needs.
        InfeasibleError: If no matching that keeps the limits exists, or was found in time.
    """
    expect(pool, Pool, "pool", "read a file with read_pool first")
    question = expect(Question() if question is None else question, Question, "question")
    search, draw = drawing(expect(Search() if search is None else search, Search, "search"))
    check_answerable(question, search, certificate)
    control = control_of(search)
    posed = put(pool, replace(question, without=question.without.resolved(pool)), control)
    return answer(posed, search, control, certificate=certificate, choose=draw)


def drawing(search: Search) -> tuple[Search, Draw]:
    """How to search for a lottery's first matching, and the draw that then takes its place."""
    return replace(search, seed=SEED), Draw(int(search.seed), int(search.threads))


@dataclass(frozen=True)
class Draw:
    """Replaces a result's matching with the one that a seed draws."""

    seed: int
    threads: int

    def __call__(self, posed: Posed, result: Result, control: Control) -> Result:
        best = BestMatchings(posed, result.matching, self.threads, control)
        pool = posed.pool_left
        knows_ties = result.status == "optimal" and find_all_tied(best)
        is_tied = tied(best)
        leximin = Leximin(best, is_tied)

        def report(settled: int, least: float) -> None:
            stage = f"lottery: {settled:,} of {is_tied.sum():,} chances settled"
            control.report(stage, least, math.inf)

        if knows_ties:
            with suppress(Unfinished):
                leximin.run(report)
        is_unsettled = np.full(len(is_tied), not knows_ties)
        is_unsettled[is_tied] = ~leximin.is_settled
        lots = _lots(best, leximin.solve().probabilities, pool)
        record = Lottery(
            status=_status(result, control, is_finished=not is_unsettled.any()),
            chances=_chances(lots, pool),
            unsettled=named(is_unsettled, best, pool),
            matchings=lots,
            seed=self.seed,
        )
        entries = {"lottery": plain(record), "ties": plain(ties_of(best, knows_ties, pool))}
        result = _with_matching(result, record.drawn.matching, best)
        result = replace(result, status=record.status, details={**result.details, **entries})
        return result if record.status == "optimal" else with_notices(result, [_how_far(record)])


def _lots(best: BestMatchings, probabilities: Floats, pool: Pool) -> tuple[Lot, ...]:
    """The matchings that can be drawn, in an order that owes nothing to the pool's rows."""
    kept = np.flatnonzero(probabilities > LEAST_PROBABILITY)
    total = math.fsum(probabilities[kept])
    lots = []
    for place in kept.tolist():
        matching = in_pool_order(best.network.matching(best.found[place]).exchanges, pool)
        lots.append(Lot(round(float(probabilities[place]) / total, DIGITS), matching.exchanges))
    return tuple(sorted(lots, key=lambda lot: (-lot.probability, sorted(lot.matching.candidates))))


def _chances(lots: tuple[Lot, ...], pool: Pool) -> dict[str, float]:
    shares: dict[str, list[float]] = {each: [] for each in pool.candidates.ids}
    for lot in lots:
        for candidate in lot.matching.candidates:
            shares[candidate].append(lot.probability)
    # Two digits fewer hide the rounding of the probabilities, so that a sure match has exactly 1.
    return {each: round(math.fsum(of), DIGITS - 2) for each, of in shares.items()}


def _status(result: Result, control: Control, is_finished: bool) -> Status:
    if result.status != "optimal" or is_finished:
        return result.status
    if control.interrupted:
        return "interrupted"
    return "time_limit" if control.stopped else "unproven"


def _with_matching(result: Result, matching: Matching, best: BestMatchings) -> Result:
    """A result with another matching that is as good by every aim."""
    problem = best.statement.problem
    details = dict(result.details)
    if limits := best.statement.limits:
        details["constraints"] = standings(problem, limits, matching)
    return replace(result, matching=matching, details=details)


def _how_far(record: Lottery) -> Notice:
    settled = len(record.chances) - len(record.unsettled)
    least = min((record.chances[each] for each in record.unsettled), default=0.0)
    text = (
        f"The lottery is not finished, so a fairer one may exist. The chances of {settled:,} of "
        f"{len(record.chances):,} candidates are final. The least of the others' is {least:.1%}."
    )
    return Notice("lottery-unfinished", "decide", text, record.unsettled)
