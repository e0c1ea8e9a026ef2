"""How a clearing was made, as labelled sentences for a page or a workbook."""

from __future__ import annotations

from datetime import UTC, datetime
from importlib.metadata import version

from organswap.pool import Clearing, Pool
from organswap.pool.wording import MEASURES, counted

Facts = list[tuple[str, str]]

_STOPS = {"time_limit": "reached its time limit", "interrupted": "was interrupted"}


def proof(clearing: Clearing) -> str:
    """How far the matching is proven to be the best."""
    stages, measure = clearing.details.get("priorities"), MEASURES[clearing.settings.objective]
    value = f"{measure} in this matching: {clearing.objective:,.10g}"
    if clearing.status == "optimal":
        if stages:
            return "Proven optimal: no matching within the caps is better by these priorities."
        return f"Proven optimal: no matching within the caps does better ({value})."
    stop = f"Not proven optimal: the search {_STOPS[clearing.status]}."
    if stages:
        unproven = ", ".join(stage["measure"] for stage in stages if not stage["proven"])
        return f"{stop} A better matching may exist for: {unproven}."
    return f"{stop} The best possible is at most {clearing.bound:,.10g} ({value})."


def settings(clearing: Clearing) -> Facts:
    """The question that the clearing answers."""
    asked = clearing.settings
    stages = clearing.details.get("priorities", ())
    chains = "none" if asked.max_chain == 0 else _cap(asked.max_chain, "transplant")
    facts = [("Cycles", _cap(asked.max_cycle, "pair")), ("Chains", chains)]
    if stages:
        facts.append(("Priorities", ", ".join(dict.fromkeys(s["priority"] for s in stages))))
    else:
        facts += [("Objective", asked.objective), ("Method", asked.method)]
    if asked.success_probability is not None:
        facts.append(("Success probability", f"{asked.success_probability:g} for every arc"))
    without = clearing.details.get("without", {})
    arcs = [f"{donor} to {candidate}" for donor, candidate in without.get("arcs", ())]
    for label, names in (
        ("Pairs withdrawn", without.get("candidates")),
        ("Donors withdrawn", without.get("donors")),
        ("Arcs removed", arcs),
    ):
        if names:
            facts.append((label, ", ".join(names)))
    facts.append(("Time to clear", f"{clearing.seconds:,.2f} s"))
    made = f"{datetime.now(UTC):%Y-%m-%d %H:%M} UTC, by organswap {version('organswap')}"
    return [*facts, ("Report made", made)]


def data(pool: Pool) -> Facts:
    """Where the pool came from, and the rules that made its arcs."""
    details = pool.details
    size = (
        f"{counted(len(pool.candidates), 'candidate')}, "
        f"{counted(len(pool.donors) - len(pool.altruists), 'paired donor')}, "
        f"{counted(len(pool.altruists), 'altruist')}, {counted(len(pool.arcs), 'arc')}"
    )
    facts = [("Pool", pool.name or "unnamed"), ("Size", size)]
    if "file" in details:
        facts.append(("File", details["file"]["name"]))
    if "generator" in details:
        parameters = details["generator"].items()
        listed = "; ".join(f"{name.replace('_', ' ')} {value}" for name, value in parameters)
        facts.append(("Generated with", listed))
    if profile := details.get("profile"):
        facts.append(("Profile", f"{profile['name']} (fingerprint {profile['fingerprint'][:12]})"))
        cited = (f"{each['source']} ({each['vintage']})" for each in profile["sources"])
        facts += [("Source", source) for source in dict.fromkeys(cited)]
    rules = [("Rule", rule["description"]) for rule in details.get("rules", ())]
    return facts + (rules or [("Rule", "The arcs are taken as the pool lists them.")])


def _cap(cap: int | None, unit: str) -> str:
    return "any length" if cap is None else f"up to {counted(cap, unit)}"
