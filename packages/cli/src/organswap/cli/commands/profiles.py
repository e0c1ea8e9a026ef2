"""``organswap profiles``: list the profiles, show one, or compare two."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, Annotated

import typer

from organswap.cli.options import Db, Json
from organswap.cli.output import note, print_json, print_table, say
from organswap.report import Figure
from organswap.workspace import Workspace

if TYPE_CHECKING:
    from organswap.ingest import Profile, Shift

Name = Annotated[str, typer.Argument(help="A bundled or an ingested profile.")]

profiles = typer.Typer(help="List the demographic profiles, show one, or compare two.")


@profiles.callback(invoke_without_command=True)
def _list_by_default(context: typer.Context, db: Db = None) -> None:
    # The subcommands look for --db here, wherever on the line it stood.
    context.params["db"] = db
    if context.invoked_subcommand is None:
        list_all(db=db)


@profiles.command("list")
def list_all(as_json: Json = False, db: Db = None) -> None:
    """List the bundled profiles and those in the database."""
    workspace = Workspace(db)
    found = [workspace.profile(name) for name in workspace.profile_names()]
    _warn_of_old_sources(found)
    if as_json:
        print_json([profile.provenance() for profile in found])
    else:
        rows = [(profile.name, profile.base, _own_sources(profile)) for profile in found]
        print_table(("profile", "base", "own sources"), rows)


@profiles.command()
def show(name: Name, as_json: Json = False, db: Db = None) -> None:
    """Show a profile's distributions, and where each came from."""
    from organswap.ingest import summarise_profile

    profile = Workspace(db).profile(name)
    figures = summarise_profile(profile)
    _warn_of_old_sources([profile])
    if as_json:
        listed = [{**key._asdict(), "summary": summary} for key, summary in figures.items()]
        print_json({**profile.provenance(), "distributions": listed})
        return
    based = f", based on {profile.base}" if profile.base else ""
    rows = [(str(key), _summary(summary)) for key, summary in figures.items()]
    print_table(("distribution", "over everyone"), rows, f"Profile {profile.name}{based}\n")
    origins = [
        (str(key), one.file, one.vintage, one.inherited_from, one.source, one.note)
        for key, sources in profile.sources.items()
        for one in sources
    ]
    say()
    print_table(("distribution", "file", "vintage", "inherited from", "source", "note"), origins)


@profiles.command()
def compare(before: Name, after: Name, as_json: Json = False, db: Db = None) -> None:
    """Compare two profiles, largest shifts first."""
    shifts = Workspace(db).compare_profiles(before, after)
    if as_json:
        print_json([_without_nan(shift) for shift in shifts])
    elif shifts:
        print_shifts(shifts, before, after)
    else:
        say(f"{before} and {after} have the same distributions.")


def print_shifts(shifts: Sequence[Shift], before: str, after: str) -> None:
    rows = []
    for shift in shifts:
        style = "#.4g" if shift.value == "mean" else ".1%"
        figures = (_figure(shift.before, style), _figure(shift.after, style))
        rows.append((shift.distribution, _figure(shift.size, ".1%"), shift.value, *figures))
    print_table(("distribution", "shift", "value", before, after), rows)
    has_weights = any(shift.attribute == "weight_kg" for shift in shifts)
    if has_weights and {before, after} & {"paper", "saidman"}:
        say("Weights are compared as surveyed. The paper's method draws heavier people than that.")


def _warn_of_old_sources(listed: Sequence[Profile]) -> None:
    for profile in listed:
        for notice in profile.notices:
            note(f"Warning: {notice}")


def _figure(number: float, style: str) -> Figure:
    return Figure("-" if math.isnan(number) else format(number, style))


def _without_nan(shift: Shift) -> dict[str, object]:
    return {
        name: None if isinstance(value, float) and math.isnan(value) else value
        for name, value in shift._asdict().items()
    }


def _summary(figures: dict[str, float]) -> str:
    if "mean" in figures:
        return ", ".join(f"{name} {figure:.4g}" for name, figure in figures.items())
    return ", ".join(f"{value} {share:.2%}" for value, share in figures.items())


def _own_sources(profile: Profile) -> str:
    own = (one for each in profile.sources.values() for one in each if not one.inherited_from)
    return "; ".join(sorted({one.source.partition(",")[0] for one in own}))
