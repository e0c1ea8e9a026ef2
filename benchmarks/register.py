"""A large register's speed: ``python -m benchmarks.register``."""

from __future__ import annotations

import argparse
import tempfile
import time
import warnings
from collections.abc import Callable
from datetime import date, timedelta
from pathlib import Path
from random import Random
from statistics import median

from benchmarks.process import organswap, print_header, print_row
from organswap.formats import read_pool
from organswap.register import Register, Stamp, facts
from organswap.register.facts.exchanges import Gift
from organswap.register.journal import Journal

START = date(2020, 1, 1)
DAYS = 2000
REPEATS = 3
ANTIGENS = {
    "A": (1, 2, 3, 11, 24, 26, 29, 30),
    "B": (7, 8, 18, 27, 35, 44, 51, 62),
    "DR": (1, 4, 7, 11, 13, 15, 17),
}


def write_sheet(path: Path, pairs: int, random: Random) -> None:
    """Kidney pairs with typed donors, each pair incompatible by blood type."""
    rows = ["pair,organ,candidate_abo,candidate_unacceptable,donor,donor_abo,donor_hla,hospital"]
    names = [f"{locus}{number}" for locus, numbers in ANTIGENS.items() for number in numbers]
    for pair in range(pairs):
        own, donor = random.choice(["OA", "OA", "OB", "AB", "BA"])
        typing = [f"{locus}{n}" for locus, each in ANTIGENS.items() for n in random.sample(each, 2)]
        avoided = random.sample(names, random.choice([0, 0, 1, 2, 5]))
        cells = (own, " ".join(avoided), f"D{pair}", donor, " ".join(typing), f"H{pair % 20}")
        rows.append(f"P{pair},kidney,{','.join(cells)}")
    path.write_text("\n".join(rows) + "\n")


def add_events(register: Register, pairs: int, events: int, random: Random) -> None:
    """Tests, edits, absences and offers that fall through. Everyone is active at the end."""
    with register.database.transaction() as connection:
        journal = Journal(connection, Stamp(by="benchmark"))
        exchange = 0
        while journal.last_event < events:
            day = START + timedelta(DAYS * journal.last_event // events)
            one, other = random.sample(range(pairs), 2)
            arcs = [(f"D{one}", f"P{other}"), (f"D{other}", f"P{one}")]
            kind = random.random()
            if kind < 0.5:
                result = "positive" if random.random() < 0.2 else "negative"
                made = [facts.Crossmatched(*arcs[0], result, "flow")]
            elif kind < 0.7:
                made = [facts.Updated("candidate", f"P{one}", {"cpra": random.random()})]
            elif kind < 0.9:
                made = [facts.StatusSet("candidate", f"P{one}", s) for s in ("inactive", "active")]
            elif any(journal.state.bars.get(facts.Lifted(*arc).key) for arc in arcs):
                continue
            else:
                exchange += 1
                offer = facts.Proposed(exchange, "cycle", [Gift(*arc, "kidney") for arc in arcs])
                made = [offer, facts.Approved(exchange), facts.Cancelled(exchange)]
            for fact in made:
                journal.record(fact, day)
        journal.close()


def seconds(work: Callable[[], object]) -> float:
    """The median time of some work in this process."""
    times = []
    for _ in range(REPEATS):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return median(times)


def main() -> None:
    """Fill a register, and time some entries as whole commands, and its pool beside a sheet's."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--people", type=int, default=5_000)
    parser.add_argument("--events", type=int, default=100_000)
    options = parser.parse_args()
    pairs = options.people // 2
    random = Random(1)
    warnings.simplefilter("ignore")
    with tempfile.TemporaryDirectory() as folder:
        sheet = Path(folder, "pairs.csv")
        write_sheet(sheet, pairs, random)
        register = Register(Path(folder, "register.duckdb"))
        register.import_sheet(sheet, Stamp(START))
        add_events(register, pairs, options.events, random)
        print(f"{len(register.people()):,} people, {register.last_event:,} events")

        print_header("Whole command", "Median time")
        tests = register.events("crossmatch", limit=REPEATS)
        entries = {
            "crossmatch": [f"D{k} P9 positive" for k in range(REPEATS)],
            "status": [f"P{k} inactive" for k in range(REPEATS)],
            "edit": [f"P{k} cpra=50%" for k in range(REPEATS)],
            "correct": [f"{each.number} --strike-out --reason slip" for each in tests],
        }
        database = ("--db", register.database.path)
        for name, lines in entries.items():
            runs = [organswap("register", name, *line.split(), *database) for line in lines]
            print_row(f"`register {name}`", f"{median(each.seconds for each in runs):.2f} s")

        fresh = (Register(Path(folder, f"{k}.duckdb")) for k in range(REPEATS))
        imported = seconds(lambda: next(fresh).import_sheet(sheet))
        print_header("In one process", "Median time", "Times the import's")
        for name, taken in {
            "Importing the sheet into a register": imported,
            "Reading the sheet as a pool": seconds(lambda: read_pool(sheet)),
            "Building the register's pool": seconds(register.pool),
            "Building its pool of a past day": seconds(
                lambda: register.pool(START + timedelta(1000))
            ),
        }.items():
            print_row(name, f"{taken:.2f} s", f"{taken / imported:.2f}")


if __name__ == "__main__":
    main()
