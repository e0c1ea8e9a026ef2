"""NHANES SAS transport files: reading one, and telling whether it is whole."""

from __future__ import annotations

import io
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import polars as pl
import pyreadstat

from organswap.pool import InputError

SIGNATURE = b"HEADER RECORD*******LIB"
_ROWS_FOLLOW = b"HEADER RECORD*******OBS"
_RECORD = 80
VARIABLES = (
    *("SEQN", "SDDSRVYR", "RIDSTATR", "RIAGENDR", "RIDAGEYR", "RIDAGEEX", "RIDEXAGM", "RIDEXPRG"),
    *("WTMEC2YR", "WTMEC4YR", "WTMECPRP", "SDMVSTRA", "SDMVPSU", "BMXWT", "BMXHT", "BMXRECUM"),
)


@dataclass(frozen=True)
class Transport:
    """The columns of an NHANES file that matter here, all as floats."""

    path: Path
    frame: pl.DataFrame

    @classmethod
    def of(cls, path: Path, frame: pl.DataFrame) -> Transport:
        names = {name.upper(): name for name in frame.columns}
        # Rounding mends the 5.4e-79 that stands for zero in the IBM number format.
        columns = [
            pl.col(names[name]).cast(pl.Float64, strict=False).fill_nan(None).round(6).alias(name)
            for name in VARIABLES
            if name in names
        ]
        return cls(path, frame.select(columns))

    def repeats(self, other: Transport) -> bool:
        """Whether this is the other file again, perhaps saved with fewer digits."""
        ours, theirs = self.frame, other.frame
        if "SEQN" not in ours.columns or (ours.columns, len(ours)) != (theirs.columns, len(theirs)):
            return False
        ours, theirs = ours.sort("SEQN"), theirs.sort("SEQN")
        return ours["SEQN"].equals(theirs["SEQN"]) and np.allclose(
            ours.to_numpy(), theirs.to_numpy(), rtol=1e-3, equal_nan=True
        )

    @property
    def is_demographics(self) -> bool:
        return {"SEQN", "RIAGENDR"} <= set(self.frame.columns)

    @property
    def is_body_measures(self) -> bool:
        return {"SEQN", "BMXWT"} <= set(self.frame.columns)


def read_transport(path: Path, data: bytes) -> Transport:
    try:
        # Labels hold Windows quotation marks, which are not UTF-8.
        frame, metadata = pyreadstat.read_xport(
            io.BytesIO(data),
            output_format="polars",
            encoding="ISO-8859-1",
            disable_datetime_conversion=True,
        )
    except (pyreadstat.ReadstatError, pyreadstat.PyreadstatError, ValueError) as error:
        raise InputError(f"the SAS transport file is cut off or damaged: {error}", path) from None
    # The format has no row count, but it pads the last row with blanks to a whole record.
    rows_end = data.find(_ROWS_FOLLOW) + _RECORD
    rows_end += frame.height * sum(metadata.variable_storage_width.values())
    if len(data) % _RECORD or data[rows_end:].strip(b" ") or frame.is_empty():
        place = f"after row {frame.height:,}"
        raise InputError("the SAS transport file is cut off or damaged", path, place)
    return Transport.of(path, frame)
