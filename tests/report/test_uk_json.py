import json
import subprocess
from dataclasses import replace
from pathlib import Path

import pytest

from organswap.pool import (
    Clearing,
    Exchange,
    Matching,
    OrganswapWarning,
    People,
    Pool,
    Settings,
    read_pool,
)
from organswap.report import write_matching


def exported(pool, exchanges, folder):
    clearing = Clearing(Matching(tuple(exchanges)), "optimal", 0, 0, 0, Settings())
    write_matching(pool, clearing, folder / "uk.json", replace=True)
    return json.loads((folder / "uk.json").read_text())


def test_a_worked_chain(tmp_path):
    donors = {"n": None, "p": "P", "q-old": "Q", "q-young": "Q", "idle": None}
    pool = Pool.from_arcs(donors, [("n", "P", 5), ("p", "Q", 7), ("q-old", "P", 1)])
    pool = replace(pool, donors=People(donors, {"age": [60.0, 30, 70, 40, 50]}))
    document = exported(pool, [Exchange("chain", ("n", "p"), ("P", "Q"))], tmp_path)
    cycles, (summary,) = document["output"]["all_cycles"], document["exchange_data"]
    chain = cycles["1"]
    fallbacks = [
        [step["d"] for step in cycles[each.pop("b")]["cycle"]] for each in chain["cycle"][:2]
    ]
    assert fallbacks == [["n", "p"], ["p", "q-old"]]
    assert chain["cycle"] == [
        {"d": "n", "a": True, "tb": 0.016, "dif": 0, "s": 5},
        {"d": "p", "p": "P", "tb": 0.036, "dif": 3, "s": 7},
        {"d": "q-young", "p": "Q", "tb": 0, "dif": 0, "s": 0},
    ]
    assert [cycles[other]["cycle"][-1]["d"] for other in chain["alt"]] == ["q-old"]
    assert (chain["backarcs"], chain["weight"], summary["weight"]) == (2, 15.052, 15.052)
    assert (summary["total_transplants"], summary["three_way_exchanges"]) == (4, 1)


def test_long_exchanges_direct_transplants_and_unknown_ages_are_written(tmp_path):
    ring = [(f"d{k}", f"c{(k + 1) % 12}") for k in range(12)]
    donors = {f"d{k}": f"c{k}" for k in range(12)} | {"own": "direct", "n": None}
    pool = Pool.from_arcs(donors, [*ring, ("own", "direct"), ("n", "alone")], ["alone"])
    exchanges = [
        Exchange("cycle", *zip(*ring, strict=True)),
        Exchange("cycle", ("own",), ("direct",)),
        Exchange("chain", ("n",), ("alone",)),
    ]
    with pytest.warns(OrganswapWarning, match="age terms are written as 0"):
        (summary,) = exported(pool, exchanges, tmp_path)["exchange_data"]
    assert summary["weight"] == 14
    assert [summary[f"{size}_way_exchanges"] for size in ("one", "two", 12)] == [1, 1, 1]


def by_content(document):
    """Each entry under its steps' donors, with the ids that it refers to replaced by content."""
    cycles = document["output"]["all_cycles"]

    def donors(key):
        listed = [step["d"] for step in cycles[key]["cycle"]]
        first = 0 if "a" in cycles[key]["cycle"][0] else listed.index(min(listed))
        return tuple(listed[first:] + listed[:first])

    def plain(step):
        people = {each.get("p") for each in cycles[step["b"]]["cycle"]} if "b" in step else None
        return step | {"b": people}

    return {
        donors(key): entry
        | {
            "cycle": {step["d"]: plain(step) for step in entry["cycle"]},
            "alt": sorted(map(donors, entry["alt"])),
        }
        for key, entry in cycles.items()
    }


def exchange_of(steps):
    donors, candidates = [step["d"] for step in steps], [step.get("p") for step in steps]
    if candidates[0] is None:
        return Exchange("chain", tuple(donors[:-1]), tuple(candidates[1:]))
    return Exchange("cycle", tuple(donors), (*candidates[1:], candidates[0]))


def test_the_peers_own_matchings_are_written_as_it_writes_them(shared, kep_python, tmp_path):
    names = ("test2.json", "test5.json", "medium-1.json", "medium-2.json")
    files = [shared / "pools" / "glasgow" / name for name in names]
    driver = Path(__file__).with_name("uk_json_driver.py")
    done = subprocess.run([kep_python, driver, *files], capture_output=True, text=True, check=True)
    answers = [json.loads(line) for line in done.stdout.splitlines() if line.startswith("{")]
    seen = []
    for file, theirs in zip(files, answers, strict=True):
        cycles, (expected,) = theirs["output"]["all_cycles"], theirs["exchange_data"]
        chosen = [exchange_of(cycles[k]["cycle"]) for k in expected["exchanges"] if k in cycles]
        ours = exported(read_pool(file), chosen, tmp_path)
        (summary,) = ours["exchange_data"]
        assert (ours.keys(), summary.keys()) == (theirs.keys(), expected.keys())
        for key in summary.keys() - {"description", "exchanges"}:
            assert summary[key] == pytest.approx(expected[key]), key
        entries, peers = by_content(ours), by_content(theirs)
        assert entries == {donors: peers[donors] for donors in entries}
        seen += entries.values()
    assert any(entry["alt"] for entry in seen)
    assert {entry["backarcs"] for entry in seen} >= {0, 1, 2}
