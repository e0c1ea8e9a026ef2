"""One module for each subject. Each has a blueprint ``pages``, and most a page ``index``."""

from __future__ import annotations

from dataclasses import dataclass

from flask import Blueprint

from organswap.web.pages import (
    exchanges,
    grid,
    importing,
    people,
    pools,
    profiles,
    reports,
    runs,
    simulations,
    sql,
    today,
    unmatched,
)


@dataclass(frozen=True)
class Entry:
    """An entry of the menu."""

    label: str
    icon: str
    pages: Blueprint


MENU = {
    "Programme": (
        Entry("Today", "today", today.pages),
        Entry("People", "people", people.pages),
        Entry("Import", "upload", importing.pages),
        Entry("Match runs", "run", runs.pages),
        Entry("Exchanges", "board", exchanges.pages),
        Entry("Compatibility", "grid", grid.pages),
        Entry("Reports", "report", reports.pages),
    ),
    "Research": (
        Entry("Profiles", "profile", profiles.pages),
        Entry("Pools", "pool", pools.pages),
        Entry("SQL", "sql", sql.pages),
        Entry("Simulations", "simulation", simulations.pages),
    ),
}
PROGRAMME = (*(entry.pages for entry in MENU["Programme"]), unmatched.pages)
"""The pages that use the clinic's words, and that need to know who is working."""
RESEARCH = tuple(entry.pages for entry in MENU["Research"])
