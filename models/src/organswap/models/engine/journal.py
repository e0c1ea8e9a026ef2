"""Records a proof as the search goes, and writes it as a certificate: see docs/certificates.md."""

from __future__ import annotations

import base64
import json
import tempfile
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import IO, Any, NamedTuple

import numpy as np

from organswap.models.stating.arrays import Floats

Line = tuple[int, int]
"""Where a line of the certificate stands in the journal, and its length."""


def packed(numbers: Floats) -> str:
    """Floats as text, with every bit."""
    return base64.b64encode(np.asarray(numbers, "<f8").tobytes()).decode()


class Journal:
    """Holds the lines of a proof in a temporary file, as they can outgrow the memory."""

    def __init__(self) -> None:
        self._file: IO[bytes] = tempfile.TemporaryFile()  # noqa: SIM115
        self._end = 0

    def add(self, entry: dict[str, Any]) -> Line:
        """Keep a line."""
        self._file.seek(self._end)
        length = self._file.write(_encoded(entry))
        self._end += length
        return self._end - length, length

    def read(self, line: Line) -> bytes:
        """A line that was kept."""
        self._file.seek(line[0])
        return self._file.read(line[1])

    def close(self) -> None:
        """Give up the file."""
        self._file.close()


@dataclass(eq=False)
class Proof:
    """One node of a proof: dual steps, then perhaps a branching. With no journal it is idle."""

    journal: Journal | None
    steps: list[Line] = field(default_factory=list)
    branching: dict[str, Any] | None = None
    children: tuple[Proof, ...] = ()
    _last_only_bounds: bool = False

    def step(self, entry: dict[str, Any], fixes: bool = True) -> None:
        """Add a dual step. One that fixes nothing gives way to a next one with a lower bound."""
        if self.journal is not None:
            if self._last_only_bounds and not fixes:
                self.steps.pop()
            self.steps.append(self.journal.add(entry))
            self._last_only_bounds = not fixes

    def continued(self) -> Proof:
        """A new proof that begins with this one's steps."""
        return Proof(self.journal, list(self.steps))

    def branch(self, branching: dict[str, Any]) -> tuple[Proof, ...]:
        """End the node in two children."""
        if self.journal is None:
            return self, self
        self.branching, self.children = branching, (Proof(self.journal), Proof(self.journal))
        return self.children

    def lines(self) -> Iterator[bytes]:
        """The node and all below it, in preorder."""
        assert self.journal is not None
        waiting = [self]
        while waiting:
            node = waiting.pop()
            yield from map(self.journal.read, node.steps)
            yield _encoded(node.branching or {"leaf": True})
            waiting += node.children[::-1]


class Claim(NamedTuple):
    """No matching that keeps the constraints, and these levels, exceeds ``bound`` at ``stage``."""

    stage: int
    levels: Sequence[float]
    bound: float
    grain: float
    proof: Proof


def certificate_lines(header: dict[str, Any], claims: Iterable[Claim]) -> Iterator[bytes]:
    """The whole file."""
    yield _encoded(header)
    for stage, levels, bound, grain, proof in claims:
        yield _encoded({"stage": stage, "levels": list(levels), "bound": bound, "grain": grain})
        yield from proof.lines()
    yield _encoded({"end": True})


def _encoded(entry: dict[str, Any]) -> bytes:
    return json.dumps(entry, separators=(",", ":"), allow_nan=False).encode() + b"\n"
