"""The cells of a sheet that hold HLA names, and the text in which a pool keeps them."""

from __future__ import annotations

import re
import unicodedata

from organswap.files.errors import InputError, quoted
from organswap.rules.hla.headings import SECOND_DR_GENES
from organswap.rules.hla.meanings import antigens_of
from organswap.rules.hla.names import (
    PUBLIC_EPITOPES,
    SECOND_DR_ANTIGENS,
    Name,
    antigen_named,
)
from organswap.rules.hla.scanning import ABSENT, PRESENT, scan
from organswap.rules.hla.table import GENES, ONE_ANTIGEN

_LOOK_ALIKES = {
    **dict.fromkeys(map(ord, "\u2010\u2011\u2012\u2013\u2014\u2212"), "-"),
    0x2217: "*",
}
_NOTHING = re.compile(r"-*|0|N/A|N\.A\.|NA|NULL|NAN|NONE|NIL")
_UNTYPED = re.compile(r"\?|UNKNOWN|NOT (?:KNOWN|TESTED|TYPED|DONE)|UNTYPED|N[/.]?[TD]\.?")
_YES = re.compile(rf"{PRESENT}|Y|P|TRUE|\+")
_NO = re.compile(rf"{ABSENT}|N|FALSE|NONE (?:DETECTED|IDENTIFIED)")
_ANSWERED = {
    **{gene: (GENES[gene],) for gene in ONE_ANTIGEN},
    **{epitope: (epitope,) for epitope in PUBLIC_EPITOPES},
    SECOND_DR_GENES: SECOND_DR_ANTIGENS,
}
"""The columns that may say only yes or no, and the antigens of which they say it."""
_SEROLOGICAL = ("A", "B", "Cw", "DR", "DQ", *SECOND_DR_ANTIGENS)


def read_typing(cell: str, locus: str = "") -> list[str]:
    """The names in a cell of someone's HLA typing.

    Args:
        cell: The cell as it was typed.
        locus: What ``heading_locus`` gave, if the column is for one locus.

    Returns:
        Each name in its standard spelling, without spaces, and an allele with its antigen in
        brackets: ``B*50:02(B45)``. Joined by spaces, they make the attribute ``hla``.

    Raises:
        InputError: Something in the cell is no HLA name.
    """
    return [_kept(name) for name in names_in(cell, locus)]


def read_unacceptable(cell: str, locus: str = "") -> list[str]:
    """The names in a cell of unacceptable antigens, less their strengths.

    Args:
        cell: The cell as it was typed.
        locus: What ``heading_locus`` gave, if the column is for one locus.

    Returns:
        The names, as ``read_typing`` gives them, for the attribute ``unacceptable``.

    Raises:
        InputError: Something in the cell is no HLA name, or may be either a name or a strength.
    """
    return list(dict.fromkeys(map(_kept, names_in(cell, locus, antibodies=True))))


def parse_antigens(text: str) -> list[str]:
    """The antigens in text such as ``A2, 24; B*07:02 Cw7``. An allele stands for its antigen."""
    found = (
        antigen
        for name in scan(_plain(text))
        if name.expressed
        for antigen in (antigens_of(name) if name.locus in _SEROLOGICAL else [name.antigen])
    )
    return list(dict.fromkeys(found))


def names_in(cell: str, locus: str = "", antibodies: bool = False) -> list[Name]:
    """The names in a cell or an attribute, which is a typing unless it lists ``antibodies``."""
    text = re.sub(r"^(\d+)\.0$", r"\1", _plain(cell))
    answered = _ANSWERED.get(locus, ())
    if _NO.fullmatch(text):
        return [] if antibodies else [antigen_named(each, present=False) for each in answered]
    if _NOTHING.fullmatch(text):
        return []
    if _UNTYPED.fullmatch(text) and not antibodies:
        return scan("?", locus) if locus in GENES else []
    if answered and (_YES.fullmatch(text) or text in ("1", "X")):
        if locus == SECOND_DR_GENES:
            raise InputError(f"{quoted(cell)} does not say which of DR51, DR52 and DR53 is there")
        return [antigen_named(answered[0])]
    if locus == SECOND_DR_GENES or locus in ONE_ANTIGEN:
        text = re.sub(r"(?<![\w:*])B?([345])(?=\*)", r"DRB\1", text)
    if locus == SECOND_DR_GENES:
        text = re.sub(r"(?<![\w:*])(5[123])(?![\w:])", r"DR\1", text)
        text = re.sub(r"(?<![\w:*])B?([345])(?![\w:])", r"DRB\1", text)
    gene = "B" if locus.startswith("Bw") else locus
    return scan(text, gene if gene in GENES else "", antibodies)


def _plain(text: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", text).translate(_LOOK_ALIKES).upper().split())


def _kept(name: Name) -> str:
    if name.group and name.expressed and name.locus in _SEROLOGICAL:
        return f"{name.text}({'/'.join(antigens_of(name) if name.facts else [name.antigen])})"
    return name.text
