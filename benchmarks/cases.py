"""One clearing of the benchmark, in a process of its own: ``python -m benchmarks.cases JSON``."""

from __future__ import annotations

import json
import sys
import tempfile
import time
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

from benchmarks import families
from benchmarks.known import POOLS
from benchmarks.process import Measured, measure
from organswap.formats import read_pool
from organswap.models import Progress, clear, verify
from organswap.policy import read_policy
from organswap.pool import Pool, Question


@dataclass(frozen=True)
class Case:
    """A file of the benchmark pools, or a family with its arguments; and how to clear it.

    ``scores`` names a scoring in ``families``, and ``policy`` a built-in policy.
    """

    source: str
    arguments: tuple[int, ...] = ()
    scores: str | None = None
    constrained: bool = False
    policy: str | None = None
    options: dict[str, Any] = field(default_factory=dict)

    def run(self, limit: float, certified: bool = True) -> Measured:
        """Clear it, and have its certificate checked."""
        question = json.dumps([asdict(self), limit, certified])
        return measure(sys.executable, "-m", "benchmarks.cases", question)

    def pool(self) -> Pool:
        """The pool, with its scores."""
        if not self.arguments:
            return read_pool(POOLS / self.source)
        pool: Pool = getattr(families, self.source)(*self.arguments)
        return getattr(families, self.scores)(pool, self.arguments[1]) if self.scores else pool


def _gap(objective: float, bound: float) -> float:
    return (
        abs(1 - objective / bound)
        if bound and objective == objective
        else float(objective != bound)
    )


def main(case: Case, limit: float, certified: bool) -> None:
    """Print the outcome, the gap after a third of the limit, and the times to search and check."""
    pool, options, heard = case.pool(), dict(case.options), []
    if case.scores:
        options.setdefault("objective", "weight")
    if case.policy:
        options = {"question": Question(**options, policy=read_policy(case.policy))}
    own = (
        {"constraints": families.five_constraints(pool, case.arguments[1])}
        if case.constrained
        else {}
    )
    clear(families.liver(300, 1))  # numba's start is no part of a search
    with tempfile.TemporaryDirectory() as folder:
        path, start = Path(folder) / "proof" if certified else None, time.perf_counter()
        result = clear(
            pool, time_limit=limit, certificate=path, progress=heard.append, **options, **own
        )
        whole, peak = time.perf_counter() - start, _gigabytes()
        if path and verify(pool, result, certificate=path, **own).proven != (
            result.status == "optimal"
        ):
            raise RuntimeError(f"{case}: the certificate does not bear out the status")
        checking, size = time.perf_counter() - start - whole, path.stat().st_size if path else 0
    stages = result.details.get("priorities") or [
        {"value": result.objective, "bound": result.bound}
    ]
    early = [Progress("", 0, 1, 0), *(news for news in heard if news.seconds <= limit / 3)][-1]
    is_done_early = result.status == "optimal" and result.seconds <= limit / 3
    outcome = {
        "status": result.status,
        "objective": result.objective,
        "bound": result.bound,
        "gap": max(_gap(stage["value"], stage["bound"]) for stage in stages),
        "early_gap": 0.0 if is_done_early else _gap(early.objective, early.bound),
        "gaps": [(news.seconds, _gap(news.objective, news.bound)) for news in heard],
        "seconds": result.seconds,
        "whole_seconds": whole,
        "gigabytes": peak,
        "checking_seconds": checking,
        "megabytes": size / 1e6,
    }
    print(json.dumps(outcome))


def _gigabytes() -> float:
    import resource

    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return peak * (1 if sys.platform == "darwin" else 1024) / 1e9


if __name__ == "__main__":
    described, seconds, with_certificate = json.loads(sys.argv[1])
    main(Case(**described), seconds, with_certificate)
