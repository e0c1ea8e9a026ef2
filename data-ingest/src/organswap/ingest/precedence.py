"""Which file wins when two give the same distribution."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, replace

from organswap.ingest.findings import Closeness, Finding
from organswap.ingest.inheritance import fill, gaps
from organswap.ingest.vocabulary import ANY, BODY_ATTRIBUTES, Key

_CLOSER = {
    "candidate": "the waiting list comes before recipients",
    "donor": "living donors come before the general population",
}


@dataclass(frozen=True)
class Contest:
    """A distribution that two files gave, and why the winner won."""

    key: Key
    winner: str
    loser: str
    reason: str


def choose(findings: Iterable[Finding]) -> tuple[dict[Key, Finding], list[Contest]]:
    """The winning finding for each distribution, whatever order the files came in."""
    ranked = sorted(findings, key=lambda finding: finding.files)
    ranked.sort(key=lambda finding: finding.standing, reverse=True)
    winners: dict[Key, Finding] = {}
    contests = []
    for finding in ranked:
        key = finding.distribution.key
        winner = winners.get(key)
        general = winners.get(key.for_organ(ANY))
        if winner is None and general and _outranks(general, finding):
            winner = general
        if winner is None:
            winners[key] = finding
        elif key.attribute in BODY_ATTRIBUTES and (joined := _joined(winner, finding)):
            winners[key] = joined
        else:
            contests.append(Contest(key, winner.files, finding.files, _reason(winner, finding)))
    for key, winner in winners.items():
        general = winners.get(key.for_organ(ANY))
        if general and general.files != winner.files:
            closer = winner.standing.closeness > general.standing.closeness
            reason = _reason(winner, general) if closer else "it is for this organ"
            contests.append(Contest(key, winner.files, general.files, reason))
    return winners, sorted(contests, key=lambda contest: contest.key.position())


def _outranks(general: Finding, particular: Finding) -> bool:
    """A table for any organ beats one organ's if it is closer, or newer where both are dated."""
    ours, theirs = general.standing, particular.standing
    if ours.closeness != theirs.closeness:
        return ours.closeness > theirs.closeness
    return ours.closeness != Closeness.OWN_FIGURES and ours.date > theirs.date > 0


def _joined(winner: Finding, other: Finding) -> Finding | None:
    """The winner with the ages that it lacks served by the other, if it can serve any."""
    filled = fill(winner.distribution, other.distribution)
    if gaps(filled) == gaps(winner.distribution):
        return None
    covered = {measure[:3] for measure in winner.body_measures}
    added = tuple(measure for measure in other.body_measures if measure[:3] not in covered)
    return replace(
        winner,
        distribution=filled,
        sources=winner.sources + other.sources,
        body_measures=winner.body_measures + added,
    )


def _reason(winner: Finding, loser: Finding) -> str:
    ours, theirs = winner.standing, loser.standing
    if winner.distribution.groups == loser.distribution.groups:
        return "the figures are the same"
    if ours.closeness > theirs.closeness:
        if ours.closeness == Closeness.OWN_FIGURES:
            return "a long-form table comes first"
        return _CLOSER[winner.distribution.key.role]
    if ours.date > theirs.date:
        reason = "it is newer" if theirs.date else "it is dated and the other is not"
        by_name = winner.dated_by_name or loser.dated_by_name
        return reason + ", going by the year in a file's name" * by_name
    if ours.detail > theirs.detail:
        return "it is more detailed"
    return "it counts more people" if ours.people > theirs.people else "its name sorts first"
