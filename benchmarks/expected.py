"""Clear every pool whose optimum is known: ``python -m benchmarks.expected [FILE PREFIX]``."""

from __future__ import annotations

import sys

from benchmarks.known import known
from benchmarks.process import print_header, print_row

LIMIT = 120


def main(prefix: str = "") -> int:
    """Fail unless each is proven, at its value, within the limit."""
    rows = [row for row in known(prefix) if row.best_known == row.bound]
    failures = 0
    print_header("Pool", "Status", "Value", "Seconds")
    for row in rows:
        run = row.clear(LIMIT)
        failures += not (run.proven and run["objective"] == row.bound and run.seconds <= LIMIT)
        print_row(row, run["status"], run["objective"], f"{run.seconds:.1f}")
    print(f"\n{len(rows) - failures} passed, {failures} failed")
    return int(failures > 0 or not rows)


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
