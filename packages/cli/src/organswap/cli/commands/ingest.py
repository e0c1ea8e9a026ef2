"""``organswap ingest``: agency files in, a profile out."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from organswap.cli.commands.profiles import print_shifts
from organswap.cli.flags import as_flags
from organswap.cli.options import Db, Replace
from organswap.cli.output import counted, note, say, shell_line
from organswap.cli.progress import working
from organswap.pool import InputError
from organswap.workspace import Workspace

if TYPE_CHECKING:
    from organswap.ingest import Refresh


def _option(metavar: str, text: str) -> Any:
    return typer.Option(metavar=metavar, help=text)


def ingest(
    paths: Annotated[
        list[Path] | None,
        typer.Argument(
            metavar="FILE_OR_FOLDER", help="OPTN, Census, CDC, long-form or HLA tables."
        ),
    ] = None,
    *,
    profile: Annotated[
        str | None, _option("NAME", "The name of the new profile. The HLA tables need none.")
    ] = None,
    base: Annotated[str, _option("NAME", "The profile that gives what the files lack.")] = "paper",
    population: Annotated[
        str | None,
        _option("WHO", "waitlist, living-donors or recipients, for OPTN files that do not say."),
    ] = None,
    organ: Annotated[
        str | None, _option("NAME", "kidney, liver, heart, ..., for OPTN files that do not say.")
    ] = None,
    year: Annotated[
        int | None, _option("YYYY", "The year to take from files that have several.")
    ] = None,
    vintage: Annotated[str | None, _option("DATE", "The date of files that carry none.")] = None,
    encoding: Annotated[str | None, _option("NAME", "The encoding of text files.")] = None,
    manifest: Annotated[
        Path | None, _option("FILE", "A manifest to use as well as any beside the files.")
    ] = None,
    living_donor_blood_types: Annotated[
        bool,
        typer.Option(
            "--living-donor-blood-types",
            help="Use the blood types of people who did donate, and so were selected.",
        ),
    ] = False,
    download: Annotated[
        bool, typer.Option("--download", help="Also fetch the Census and NHANES files.")
    ] = False,
    cycle: Annotated[
        list[str] | None, _option("LETTER", "An NHANES cycle to fetch; repeatable. Default: L.")
    ] = None,
    cache: Annotated[Path | None, _option("FOLDER", "Where fetched files are kept.")] = None,
    mirror: Annotated[
        str | None, _option("URL", "A host to fetch from in place of the agencies.")
    ] = None,
    replace: Replace = False,
    db: Db = None,
) -> None:
    """Make a demographic profile from agency files, or store the WHO's HLA tables."""
    from organswap.ingest import download_sources, find_hla_tables

    if not download and (cycle or cache or mirror):
        raise InputError("--cycle, --cache and --mirror go with --download")
    if not download and not paths:
        raise InputError("give a file or a folder to ingest, or --download")
    files = list(paths or ())
    hla_files = find_hla_tables(files)
    # The rest of the WHO's folder is passed over, unless a profile is asked of it too.
    others = [each for each in files if not find_hla_tables(each)]
    if profile is None and (others or download):
        raise InputError("name the new profile with --profile")
    if hla_files:
        _ingest_hla(Workspace(db), list(hla_files))
    files = [each for each in files if each not in hla_files]
    if profile is None or not (files or download):
        return
    if download:
        with working("Downloading") as show:
            files += download_sources(
                year=year, cycles=cycle or ("L",), cache=cache, mirror=mirror, progress=show
            )
    try:
        with working("Reading"):
            refresh = Workspace(db).ingest(
                files,
                profile,
                base=base,
                replace=replace,
                population=population,
                organ=organ,
                year=year,
                vintage=vintage,
                encoding=encoding,
                manifest=manifest,
                living_donor_blood_types=living_donor_blood_types,
            )
    except InputError as refusal:
        if others or download or "no profile was made" not in refusal.cause:
            raise
        note("Note: the HLA tables are no part of a profile, so none was made.")
        return
    _print_files(refresh)
    _print_contests(refresh)
    _print_changes(refresh)
    for warning in (*refresh.notices, *refresh.warnings):
        note(f"Warning: {warning}")
    for error in refresh.left_out:
        note(f"Warning: left out {error}")


def _ingest_hla(workspace: Workspace, files: list[Path]) -> None:
    with working("Reading"):
        earlier = workspace.hla_tables()
        tables = workspace.ingest_hla(files)
    replaced = (
        f", in place of {earlier.release}" if earlier and earlier.release != tables.release else ""
    )
    say(f"Read {', '.join(file.name for file in files)}.")
    say(f"Stored {counted(len(tables.alleles), 'allele')} of {tables.release}{replaced}.")
    say("Sheets are now read with them. To bring a stored pool up to date, import it again.")


def _print_files(refresh: Refresh) -> None:
    say("Files")
    for reading in refresh.readings:
        say(f"  {', '.join(path.name for path in reading.files)}")
        keys = ", ".join(str(finding.distribution.key) for finding in reading.findings)
        say(f"    {as_flags(reading.description)}" + (f"\n    gives {keys}" if keys else ""))
    for error in refresh.left_out:
        say(f"  {Path(str(error.file)).name}\n    left out: see the warning")


def _print_contests(refresh: Refresh) -> None:
    losers: dict[tuple[str, str], list[str]] = {}
    for contest in refresh.contests:
        line = f"    over {contest.loser}: {contest.reason}"
        losers.setdefault((str(contest.key), contest.winner), []).append(line)
    alike: dict[tuple[str, ...], list[str]] = {}
    for (key, winner), lines in losers.items():
        alike.setdefault((winner, *lines), []).append(key)
    if alike:
        say("\nWhere files give the same distribution")
    for (winner, *lines), keys in alike.items():
        say("\n".join([f"  {', '.join(keys)}: {winner} won", *lines]))


def _print_changes(refresh: Refresh) -> None:
    profile, previous = refresh.profile, refresh.previous
    again = previous.name == profile.name
    if refresh.shifts:
        say(f"\nChanges from {'the earlier ' * again}{previous.name}, largest first")
        print_shifts(refresh.shifts, "before" if again else previous.name, profile.name)
    else:
        say(f"\nNo change from {'the earlier ' * again}{previous.name}.")
    inherited = [
        f"{key} ({', '.join(dict.fromkeys(each.vintage or 'undated' for each in sources))})"
        for key, sources in profile.sources.items()
        if all(source.inherited_from for source in sources)
    ]
    own = counted(len(profile.sources) - len(inherited), "distribution")
    say(f"\nStored profile {profile.name}, with {own} of its own.")
    if inherited:
        say(f"From {profile.base}: {', '.join(inherited)}.")
    name = shell_line(profile.name)
    organ = "liver" if profile.shares("candidate", "any", "organ").get("liver") else "kidney"
    say(f"Next: organswap generate NAME --organ {organ} --pairs 1024 --profile {name}")
