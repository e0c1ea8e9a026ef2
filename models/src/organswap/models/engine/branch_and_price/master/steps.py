"""A master's duals as a step of a certificate."""

from __future__ import annotations

from typing import Any

from organswap.models.engine.branch_and_price.master.rows import Master
from organswap.models.engine.journal import Proof, packed
from organswap.models.stating.arrays import Floats


def record(
    proof: Proof,
    master: Master,
    duals: Floats,
    *,
    fixes: bool = False,
    lists: bool = False,
    **changes: Any,
) -> None:
    """Add duals to a proof. They may fix vertices, and list the columns that survive.

    ``changes`` holds further ``rows``, or another weight of the ``objective``.
    """
    if proof.journal is None:
        return
    entry: dict[str, Any] = {"vertices": packed(duals[: master.vertices]), "rows": [], **changes}
    for row, dual in zip(master.sums, duals[master.vertices :].tolist(), strict=False):
        if dual and isinstance(row.name, int):
            entry["rows"].append([row.name, dual * row.scale])
        elif dual and isinstance(row.name, tuple):
            entry.setdefault("counts", []).append([*row.name, dual])
    cuts = zip(master.cuts, duals[master.first_cut :].tolist(), strict=True)
    entry["cuts"] = [[dual, cut.tolist()] for cut, dual in cuts if dual]
    entry["list"] = lists
    # A certificate leaves out what is empty, but an objective of weight 0 is not the default.
    entry = {
        key: value for key, value in entry.items() if value or key in ("objective", "vertices")
    }
    proof.step(entry, fixes or lists)
