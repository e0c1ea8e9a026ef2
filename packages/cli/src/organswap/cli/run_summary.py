"""The parts of a summary that speak of a policy, of an earlier run and of alternatives."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

from organswap.cli.output import Figure, print_table, say
from organswap.pool import Clearing
from organswap.pool.clearing import recorded_exchanges
from organswap.pool.matching import route
from organswap.pool.wording import counted
from organswap.rules.run_wording import compared, limit_rows

_MOST_LISTED = 12
"""Of a longer list, the summary gives the start. The report and the JSON have it whole."""


def describe_policy(clearing: Clearing) -> str:
    """The policy's name, and how many arcs it forbids."""
    policy = clearing.details["policy"]
    forbidden = sum(rule["count"] for rule in policy["forbidden"])
    name: str = policy["name"]
    return name + (f", which forbids {counted(forbidden, 'arc')}" if forbidden else "")


def print_costs(clearing: Clearing) -> None:
    """Print the priorities and the limits, with what each costs."""
    if stages := clearing.details.get("priorities"):
        say()
        print_table(
            ["priority", "value", "proven", "cost in transplants"],
            (
                [
                    stage["measure"],
                    stage["value"],
                    "yes" if stage["proven"] else "no",
                    Figure(
                        f"{'' if stage['loss_proven'] else 'about '}{stage['transplants_lost']}"
                    ),
                ]
                for stage in stages
            ),
        )
    if limits := limit_rows(clearing):
        if len(limits) > _MOST_LISTED:
            limits = [row for row in limits if row.name or row.binding]
        say()
        print_table(
            ["limit", "cost in transplants", "for", "allowed", "value", "binds"],
            (
                [
                    row.name,
                    Figure(row.cost),
                    row.group,
                    row.allowed,
                    row.value,
                    "yes" if row.binding else "no",
                ]
                for row in limits
            ),
        )


def print_changes(clearing: Clearing) -> None:
    """Print what became of the earlier run's exchanges and people."""
    if (after := clearing.details.get("after")) is None:
        return
    changed = [each for each in after["exchanges"] if each["outcome"] != "kept"]
    kept, earlier = len(after["exchanges"]) - len(changed), len(after["exchanges"])
    say(f"\nAfter {after['source']}: kept {kept:,} of its {counted(earlier, 'exchange')}.")
    for sentence in after["settings"]:
        say(f"  {sentence}")
    for each in changed[:_MOST_LISTED]:
        say(f"  {each['outcome'].capitalize()}: {_routes([each])}. {each['why']}")
    if len(changed) > _MOST_LISTED:
        say(f"  And {len(changed) - _MOST_LISTED:,} more.")
    _print_lists(
        ("Locked", _routes(clearing.details.get("locked", ()))),
        ("Newly matched", _some(after["gained"])),
        ("No longer matched", _some(after["lost"])),
        ("Joined the pool", _some(after.get("joined", ()))),
        ("Left the pool", _some(after.get("left", ()))),
    )


def print_alternatives(clearing: Clearing) -> None:
    """Print how each alternative differs from the matching."""
    for number, each in enumerate(clearing.details.get("alternatives", ()), 1):
        proof = "" if each["status"] == "optimal" else "; not proven to be the next best"
        size = counted(each["transplants"], "transplant")
        say(f"\nAlternative {number}: {size} ({compared(clearing, each)}{proof})")
        _print_lists(
            ("In place of", _routes(each["dropped"])),
            ("It has", _routes(each["added"])),
            ("Would gain a match", _some(each["gained"])),
            ("Would lose their match", _some(each["lost"])),
        )


def _print_lists(*lists: tuple[str, str]) -> None:
    for label, text in lists:
        if text:
            say(f"  {label}: {text}")


def _routes(records: Sequence[Mapping[str, Any]]) -> str:
    return _some([route(exchange) for exchange in recorded_exchanges(records)], "; ")


def _some(things: Sequence[str], separator: str = ", ") -> str:
    more = len(things) - _MOST_LISTED
    return separator.join(things[:_MOST_LISTED]) + (f" and {more:,} more" if more > 0 else "")
