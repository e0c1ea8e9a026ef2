"""What a reader makes of a file."""

from __future__ import annotations

import hashlib
from dataclasses import dataclass
from enum import IntEnum
from pathlib import Path
from typing import NamedTuple

from organswap.files import read_bytes
from organswap.ingest.distribution import Distribution
from organswap.ingest.profile import BodyMeasure, Source
from organswap.pool import InputError

UNDATED = "undated"


class Closeness(IntEnum):
    """How near the people that a table counts are to those in an exchange."""

    STAND_IN = 0  # transplant recipients for candidates; the general population for donors
    SAME_PEOPLE = 1  # the waiting list; living donors
    OWN_FIGURES = 2  # a long-form table, which the user wrote for this purpose


class Standing(NamedTuple):
    """Of two files that give one distribution, the one with the greater standing wins."""

    closeness: Closeness
    date: float = 0
    detail: int = 0
    people: float = 0


@dataclass(frozen=True)
class Finding:
    """One distribution as a file gives it. Ages may still be in bands."""

    distribution: Distribution
    sources: tuple[Source, ...]
    standing: Standing
    body_measures: tuple[BodyMeasure, ...] = ()
    dated_by_name: bool = False

    @property
    def files(self) -> str:
        return ", ".join(source.file or source.source for source in self.sources)


@dataclass(frozen=True)
class Reading:
    """What some files turned out to be.

    Attributes:
        files: The files that were read together: one, or those of NHANES cycles.
        description: What they are, and what was assumed of them.
        findings: The distributions in them, if any.
        warnings: What the user should know of them, though they are used.
    """

    files: tuple[Path, ...]
    description: str
    findings: tuple[Finding, ...] = ()
    warnings: tuple[InputError, ...] = ()


class NotStatedError(InputError):
    """A sound file that cannot be used until the user says what it counts, or which year."""


def file_source(path: Path, source: str, vintage: str | None, note: str | None = None) -> Source:
    """A source that is a file. The checksum is of its content, after any decompression."""
    checksum = hashlib.sha256(read_bytes(path)).hexdigest()
    return Source(source, path.name, checksum, vintage or UNDATED, note)
