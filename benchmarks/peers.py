"""kep_solver's times, against which the others are set, and ours on the same pools."""

from __future__ import annotations

import json
import os
import time
from functools import cache
from pathlib import Path

from benchmarks.known import POOLS, known
from benchmarks.process import organswap, print_header, print_row
from organswap.formats import read_pool, write_pool
from tests.peer.kep import solve_with_kep_solver

POOL_OF = {"K": "preflib/00036-00000191", "L": "liver/liver-1024-f00-1"}
UK_POOL = "hard/uk-500-altruists-1.wmd.xz"
UK_PRIORITIES = {
    "effective-two-way": "EffectiveTwoWay",
    "transplants": "TransplantCount",
    "fewest-long-exchanges": "ThreeWay",
    "back-arcs": "BackArcs",
    "weight": "UKScore",
}


@cache
def kep_seconds(scratch: Path, letter: str) -> float:
    """K or L: the time of kep_solver's solve on one of two pools."""
    (row,) = known(POOL_OF[letter])
    write_pool(read_pool(POOLS / row.file), exported := scratch / f"{letter}.json")
    peer = solve_with_kep_solver(os.environ["ORGANSWAP_KEP_PYTHON"], exported, 3, 0)
    if peer["transplants"] != row.best_known:
        raise RuntimeError(f"{row}: kep_solver found {peer['transplants']} transplants")
    return float(peer["seconds"])


def peers(scratch: Path) -> None:
    """Two pools beside kep_solver, and our first run, which compiles."""
    print_header("Pool", "kep_solver", "organswap, whole process", "Its first run")
    for letter, name in POOL_OF.items():
        (row,), empty = known(name), {"NUMBA_CACHE_DIR": str(scratch / f"cache-{letter}")}
        first = organswap("clear", POOLS / row.file, "--json", environment=empty)
        row.clear(60)  # so that its kernels are in the usual cache
        seconds = f"{letter} = {kep_seconds(scratch, letter):.1f} s"
        print_row(
            Path(name).name, seconds, f"{row.clear(60).seconds:.1f} s", f"{first.seconds:.1f} s"
        )


def uk_priorities(scratch: Path) -> tuple[float, float]:
    """The whole processes' seconds, ours and kep_solver's, where all donors are of one age."""
    write_pool(read_pool(POOLS / UK_POOL), path := scratch / "uk.json")
    content = json.loads(path.read_text())
    for donor in content.get("data", content.get("donors", {})).values():
        donor["dage" if "data" in content else "age"] = 40
    path.write_text(json.dumps(content))
    start = time.perf_counter()
    peer = solve_with_kep_solver(
        os.environ["ORGANSWAP_KEP_PYTHON"], path, 3, 2, UK_PRIORITIES.values()
    )
    theirs = time.perf_counter() - start
    ours = organswap(
        "clear", path, "--json", "--max-chain", 2, "--priorities", ",".join(UK_PRIORITIES)
    )
    values = [stage["value"] for stage in ours["details"]["priorities"]]
    expected = [peer["values"][0], peer["transplants"], *peer["values"][2:4]]
    if not ours.proven or values[:4] != expected:
        raise RuntimeError(f"the UK's priorities: we found {values}, and kep_solver {expected}")
    return ours.seconds, theirs
