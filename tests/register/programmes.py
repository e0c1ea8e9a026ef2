"""Small programmes whose arcs are just those listed, and ways to look at them."""

from itertools import count

from organswap.register import Stamp

_numbers = count()


def on(day, reason="", **more):
    """A stamp for a day of January 2026."""
    return Stamp(f"2026-01-{day:02}", "Ada", reason, **more)


def sheet(register, text, stamp=None, **options):
    """Import some rows."""
    file = register.database.path.with_name(f"sheet-{next(_numbers)}.csv")
    file.write_text(text.strip() + "\n")
    return register.import_sheet(file, stamp or on(1), **options)


def listed(register, arcs, spare=(), alone=()):
    """Import the people of some arcs, such as ``N>1 1>2``.

    Pair 1 is candidate P1 with donor D1. ``N`` and ``M`` are altruists, ``spare`` pairs have a
    further donor, and those who are ``alone`` have none.
    """
    ends = [arc.split(">") for arc in arcs.split()]
    rows = ["pair,organ,candidate_blood_type,donor,donor_blood_type,hospital"]
    for name in sorted({end for arc in ends for end in arc}):
        centre = "North" if name in "13N" else "South"
        if name in "NM":
            rows.append(f"altruist,kidney,,{name},O,{centre}")
        elif name in alone:
            rows.append(f"P{name},kidney,O,,,{centre}")
        else:
            rows.append(f"P{name},kidney,O,D{name},O,{centre}")
    rows += [f"P{name},kidney,O,D{name}b,O," for name in spare]
    table = register.database.path.with_name("arcs.csv")
    lines = [f"{tail if tail in 'NM' else 'D' + tail},P{head}" for tail, head in ends]
    table.write_text("\n".join(["donor,candidate", *lines, ""]))
    return sheet(register, "\n".join(rows), arcs=table, crossmatch="listed")


def proposed(run):
    """The arcs of each of a run's exchanges, in the notation of ``listed``."""
    return sorted(
        " ".join(sorted(f"{step.donor.lstrip('D')}>{step.candidate[1:]}" for step in each.steps))
        for each in run.exchanges
    )


def statuses(register, on=None):
    return {person.id: person.status for person in register.people(on)}
