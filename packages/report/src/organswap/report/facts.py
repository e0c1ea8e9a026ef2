"""How a clearing was made, as labelled sentences for a page or a workbook."""

from __future__ import annotations

from datetime import UTC, datetime

from organswap.files.version import VERSION
from organswap.pool import Clearing, Pool
from organswap.pool.matching import route
from organswap.pool.provenance import old_sources
from organswap.pool.wording import MEASURES, counted
from organswap.report.wording import scope, shortfall

Facts = list[tuple[str, str]]


def proof(clearing: Clearing) -> str:
    """How far the matching is proven to be the best."""
    measure = MEASURES.get(clearing.settings.objective)
    value = f"{measure} in this matching: {clearing.objective:,.10g}"
    if clearing.settings.objective == "own":
        value = f"the model's objective: {clearing.objective:,.10g}"
    if clearing.status == "optimal":
        if clearing.stages:
            return f"Proven optimal: no matching {scope(clearing)} is better by these priorities."
        return f"Proven optimal: no matching {scope(clearing)} does better ({value})."
    return f"Not proven optimal: {shortfall(clearing)} ({value[0].upper()}{value[1:]}.)"


def settings(clearing: Clearing) -> Facts:
    """The question that the clearing answers."""
    asked = clearing.settings
    stages = clearing.stages
    chains = "none" if asked.max_chain == 0 else _cap(asked.max_chain, "transplant")
    facts = [("Cycles", _cap(asked.max_cycle, "pair")), ("Chains", chains)]
    if stages:
        facts.append(("Priorities", ", ".join(dict.fromkeys(s.priority for s in stages))))
    else:
        facts += [("Objective", asked.objective), ("Method", asked.method)]
    if asked.success_probability is not None:
        facts.append(("Success probability", f"{asked.success_probability:g} for every arc"))
    if (policy := clearing.question.policy) is not None:
        as_of = f", as of {policy.as_of}" if policy.as_of else ""
        facts += [("Policy", policy.name + as_of), ("Its SHA-256", policy.sha256)]
    if clearing.changes is not None:
        facts.append(("Follows", clearing.changes.source))
    facts += [("Locked", route(exchange)) for exchange in clearing.locked]
    without = clearing.without
    arcs = [f"{donor} to {candidate}" for donor, candidate in without.arcs]
    for label, names in (
        ("Pairs withdrawn", without.candidates),
        ("Donors withdrawn", without.donors),
        ("Arcs removed", arcs),
    ):
        if names:
            facts.append((label, ", ".join(names)))
    facts.append(("Time to clear", f"{clearing.seconds:,.2f} s"))
    if clearing.version is not None:
        facts.append(("Cleared by", f"organswap {clearing.version}"))
    made = f"{datetime.now(UTC):%Y-%m-%d %H:%M} UTC, by organswap {VERSION}"
    return [*facts, ("Report made", made)]


def data(pool: Pool) -> Facts:
    """Where the pool came from, and the rules that made its arcs."""
    origin = pool.origin
    size = (
        f"{counted(len(pool.candidates), 'candidate')}, "
        f"{counted(len(pool.donors) - len(pool.altruists), 'paired donor')}, "
        f"{counted(len(pool.altruists), 'altruist')}, {counted(len(pool.arcs), 'arc')}"
    )
    facts = [("Pool", pool.name or "unnamed"), ("Size", size)]
    if origin.file is not None:
        facts.append(("File", origin.file.name))
    if origin.generator is not None:
        parameters = origin.generator.items()
        listed = "; ".join(f"{name.replace('_', ' ')} {value}" for name, value in parameters)
        facts.append(("Generated with", listed))
    if profile := origin.profile:
        facts.append(("Profile", f"{profile.name} (fingerprint {profile.fingerprint[:12]})"))
        cited = (f"{each.source} ({each.vintage})" for each in profile.sources)
        facts += [("Source", source) for source in dict.fromkeys(cited)]
        facts += [("Warning", notice.text) for notice in old_sources(pool.details["profile"])]
    rules = [("Rule", rule.description) for rule in origin.rules]
    return facts + (rules or [("Rule", "The arcs are taken as the pool lists them.")])


def _cap(cap: int | None, unit: str) -> str:
    return "any length" if cap is None else f"up to {counted(cap, unit)}"
