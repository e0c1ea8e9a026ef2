"""Records a proof as the search goes, and writes it as a certificate: see docs/certificates.md."""

from __future__ import annotations

import base64
import json
import tempfile
import threading
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import IO, Any, NamedTuple

import numpy as np

from organswap.models.stating.arrays import Floats
from organswap.models.stating.renumbering import Renumbering

Line = tuple[int, int]
"""Where a line of the certificate stands in the journal, and its length."""


def packed(numbers: Floats) -> str:
    """Floats as text, with every bit."""
    return base64.b64encode(np.asarray(numbers, "<f8").tobytes()).decode()


class Journal:
    """Holds the lines of a proof in a temporary file, as they can outgrow the memory.

    A certificate numbers people and arcs as the user's pool does. If the search runs on a shuffled
    pool, ``renumbering`` leads back.
    """

    def __init__(self, renumbering: Renumbering | None = None) -> None:
        self._renumbering = renumbering
        self._file: IO[bytes] = tempfile.TemporaryFile()  # noqa: SIM115
        self._end = 0
        self._lock = threading.Lock()

    def add(self, entry: dict[str, Any]) -> Line:
        """Keep a line. Several threads may do so at once."""
        encoded = self.encoded(entry)
        with self._lock:
            self._file.seek(self._end)
            length = self._file.write(encoded)
            self._end += length
            return self._end - length, length

    def encoded(self, entry: dict[str, Any]) -> bytes:
        """A step or a branching as a line of the certificate."""
        if self._renumbering is not None:
            entry = _renumbered(entry, self._renumbering)
        return _encoded(entry)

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
        self.branching = branching
        self.children = (Proof(self.journal), Proof(self.journal))
        return self.children

    def lines(self) -> Iterator[bytes]:
        """The node and all below it, in preorder."""
        assert self.journal is not None
        waiting = [self]
        while waiting:
            node = waiting.pop()
            yield from map(self.journal.read, node.steps)
            yield self.journal.encoded(node.branching or {"leaf": True})
            waiting += node.children[::-1]


class Claim(NamedTuple):
    """No matching that keeps the constraints, and these levels, exceeds ``bound`` at ``stage``."""

    stage: int
    levels: Sequence[float]
    bound: float
    grain: float
    proof: Proof
    group: int | None = None


def certificate_lines(header: dict[str, Any], claims: Iterable[Claim]) -> Iterator[bytes]:
    """The whole file."""
    yield _encoded(header)
    for stage, levels, bound, grain, proof, group in claims:
        claim = {"stage": stage, "levels": list(levels), "bound": bound, "grain": grain}
        yield _encoded(claim if group is None else claim | {"group": group})
        yield from proof.lines()
    yield _encoded({"end": True})


def _renumbered(entry: dict[str, Any], renumbering: Renumbering) -> dict[str, Any]:
    """An entry with the given pool's numbers. Every key that names a vertex or an arc is here."""
    vertices = renumbering.vertices

    def members(some: list[int]) -> list[int]:
        return sorted(vertices[some].tolist())

    entry = dict(entry)
    for key, value in entry.items():
        if key in ("vertices", "potentials"):
            vector = np.empty(len(vertices))
            vector[vertices] = np.frombuffer(base64.b64decode(value), "<f8")
            entry[key] = packed(vector)
        elif key == "cuts":
            entry[key] = [[dual, members(cut)] for dual, cut in value]
        elif key == "cutsets":
            entry[key] = [[dual, int(vertices[end]), members(cut)] for dual, end, cut in value]
        elif key == "pair":
            entry[key] = members(value)
        elif key == "arc":
            tail, head, position = value
            if position >= 0:
                position = int(renumbering.some_arcs(np.array([position]))[0])
            entry[key] = [int(vertices[tail]), int(vertices[head]), position]
        elif key == "flow":
            entry[key] = _renumbered(value, renumbering)
    return entry


def _encoded(entry: dict[str, Any]) -> bytes:
    return json.dumps(entry, separators=(",", ":"), allow_nan=False).encode() + b"\n"
