"""Clear every pool whose optimum is known, and check the certificate of each.

Run as ``python -m benchmarks.expected [FILE PREFIX]``.
"""

from __future__ import annotations

import sys
import tempfile
import time
from pathlib import Path

from benchmarks.known import POOLS, Known, known
from benchmarks.process import print_header, print_row
from organswap.formats import read_pool
from organswap.models import clear, verify
from organswap.pool import OrganswapError

LIMIT = 120


def _confirmed(row: Known, certificate: Path) -> tuple[bool, float]:
    """Whether the checker proves the known optimum, and the seconds that it took."""
    pool = read_pool(POOLS / row.file)
    result = clear(
        pool,
        max_cycle=row.max_cycle,
        max_chain=row.max_chain,
        objective=row.objective,
        time_limit=LIMIT,
        certificate=certificate,
    )
    began = time.perf_counter()
    try:
        outcome = "proven" if verify(pool, result, certificate=certificate).proven else "a gap"
    except OrganswapError as error:
        outcome = str(error)
    seconds, kilobytes = time.perf_counter() - began, certificate.stat().st_size / 1000
    figures = f"{result.seconds:.1f}", f"{seconds:.1f}", f"{kilobytes:,.0f}"
    print_row(row, result.status, result.objective, outcome, *figures)
    is_optimal = result.status == "optimal" and result.objective == row.bound
    return is_optimal and outcome == "proven", seconds


def main(prefix: str = "") -> int:
    """Fail unless each is proven within the limit, at its value, and the checker confirms it."""
    rows = [row for row in known(prefix) if row.best_known == row.bound]
    print_header("Pool", "Status", "Value", "Checker", "Search, s", "Check, s", "Certificate, kB")
    with tempfile.TemporaryDirectory() as folder:
        outcomes = {row: _confirmed(row, Path(folder) / "certificate") for row in rows}
    failures = sum(not passed for passed, _ in outcomes.values())
    print(f"\n{len(outcomes) - failures} passed, {failures} failed")
    if rows:
        slowest = max(rows, key=lambda row: outcomes[row][1])
        print(f"The slowest check took {outcomes[slowest][1]:.1f} s: {slowest}")
    return int(failures > 0 or not rows)


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
