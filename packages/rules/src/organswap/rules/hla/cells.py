"""The cells of a sheet that hold HLA names, and the text in which a pool keeps them."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable
from functools import lru_cache, reduce
from typing import NamedTuple

from organswap.files.errors import InputError, quoted
from organswap.rules.hla import strengths
from organswap.rules.hla.headings import SECOND_DR_GENES
from organswap.rules.hla.meanings import antigens_of
from organswap.rules.hla.names import (
    PUBLIC_EPITOPES,
    SECOND_DR_ANTIGENS,
    Name,
    antigen_named,
)
from organswap.rules.hla.scanning import ABSENT, PRESENT, Item, scan
from organswap.rules.hla.table import GENES, ONE_ANTIGEN

_LOOK_ALIKES = {
    **dict.fromkeys(map(ord, "\u2010\u2011\u2012\u2013\u2014\u2212"), "-"),
    0x2217: "*",
}
_QUOTES = re.compile(r"[\"\u2018\u2019\u201c\u201d]|(?<!\d)'|'(?!\d{3}\b)")
_WHOLE_LIST = re.compile(r"C?\(([^()]*)\)|\[(.*)\]|\{([^{}]*)\}")
"""A list as Python, R, JSON or SQL writes it."""
_KEPT_STRENGTH = re.compile(r"(?:0|[1-9][0-9]*)(?:\.[0-9]{1,2})?")
_NOTHING = re.compile(r"-*|0|N/A|N\.A\.|NA|NULL|NAN|NONE|NIL")
_UNTYPED = re.compile(r"\?|UNKNOWN|NOT (?:KNOWN|TESTED|TYPED|DONE)|UNTYPED|N[/.]?[TD]\.?")
_YES = re.compile(rf"\*?(?:{PRESENT})|Y|P|TRUE|\+")
_NO = re.compile(rf"\*?(?:{ABSENT})|N|FALSE|NONE (?:DETECTED|IDENTIFIED)")
_ANSWERED = {
    **{gene: (GENES[gene],) for gene in ONE_ANTIGEN},
    **{epitope: (epitope,) for epitope in PUBLIC_EPITOPES},
    SECOND_DR_GENES: SECOND_DR_ANTIGENS,
}
"""The columns that may say only yes or no, and the antigens of which they say it."""
_SEROLOGICAL = ("A", "B", "Cw", "DR", "DQ", *SECOND_DR_ANTIGENS)


class Antibody(NamedTuple):
    """What an antibody is against: one name, or the alpha and the beta chain of one molecule.

    ``mfi`` is its strength, or ``None`` if that is not known.
    """

    names: tuple[Name, ...]
    mfi: float | None = None

    @property
    def text(self) -> str:
        """What it is against, such as ``A2`` or ``DQA1*05:01~DQB1*02:01``."""
        return "~".join(name.text for name in self.names)

    def counts(self, cutoff: float | None) -> bool:
        """Whether it makes its antigen unacceptable. Only a known strength can be too low."""
        return self.mfi is None or cutoff is None or not self.mfi < cutoff


def names_in(cell: str, locus: str = "") -> list[Name]:
    """The names in a cell of someone's typing, or in their attribute ``hla``.

    Args:
        cell: The cell as it was typed.
        locus: What ``heading_locus`` gave, if the column is for one locus.

    Raises:
        InputError: Something in the cell is no HLA name.
    """
    if not locus:
        words = [_standard(word, False) for word in cell.split()]
        if all(words):
            return [name for names in words for name in names]
    return [name for item in _items(cell, locus, False) for name in item.every_name]


def antibodies_in(cell: str, locus: str = "") -> list[Antibody]:
    """The antibodies in a cell, or in the attribute ``unacceptable`` or ``antibodies``.

    Args:
        cell: The cell as it was typed.
        locus: What ``heading_locus`` gave, if the column is for one locus.

    Raises:
        InputError: Something in the cell is no HLA name, or may be either a name or a strength.
    """
    if not locus and (standard := _standard_antibodies(cell)) is not None:
        return standard
    found = []
    for item in _items(cell, locus, True):
        mfi = reduce(strengths.stronger, item.strengths) if item.strengths else None
        found += [Antibody((name,), mfi) for name in item.names]
        if item.chains:
            found.append(Antibody(item.chains, mfi))
    return found


def strongest(antibodies: Iterable[Antibody]) -> list[Antibody]:
    """Each antibody once, with the highest of its strengths."""
    found: dict[tuple[Name, ...], float | None] = {}
    for names, mfi in antibodies:
        found[names] = strengths.stronger(found[names], mfi) if names in found else mfi
    return [Antibody(names, mfi) for names, mfi in found.items()]


@lru_cache(maxsize=1 << 14)
def kept(name: Name) -> str:
    """A name as a pool keeps it: in its standard spelling, and an allele with its antigen."""
    if name.group and name.expressed and name.locus in _SEROLOGICAL and not name.is_rare:
        return f"{name.text}({'/'.join(antigens_of(name) if name.facts else [name.antigen])})"
    return name.text


def kept_antibodies(antibodies: Iterable[Antibody]) -> str:
    """Some antibodies as a pool keeps them: ``A2=4410 B7 DQA1*05:01~DQB1*02:01=900``."""
    words = []
    for antibody in strongest(antibodies):
        strength = "" if antibody.mfi is None else f"={strengths.written(antibody.mfi)}"
        words.append(antibody.text + strength)
    return " ".join(sorted(words))


def plain(text: str) -> str:
    """Text in upper case, with ordinary digits, dashes and spaces."""
    return " ".join(unicodedata.normalize("NFKC", text).translate(_LOOK_ALIKES).upper().split())


@lru_cache(maxsize=1 << 14)
def _standard(word: str, antibodies: bool) -> tuple[Name, ...]:
    """The name or the two chains that a word spells in the standard way, or else nothing.

    A pool's texts hold the same few hundred such words, so each is scanned only once.
    """
    try:
        items = _items(word, "", antibodies)
    except InputError:
        return ()
    names = tuple(name for item in items for name in item.every_name)
    spellings = ("~".join(name.text for name in names), "~".join(map(kept, names)))
    is_whole = len(items) == 1 and (len(names) == 1 or not items[0].names)
    return names if is_whole and word in spellings else ()


def _standard_antibodies(text: str) -> list[Antibody] | None:
    """The antibodies in a text that is all as ``kept_antibodies`` writes it."""
    found = []
    for word in text.split():
        name, sign, digits = word.partition("=")
        names = _standard(name, True)
        if not names or (sign and not _KEPT_STRENGTH.fullmatch(digits)):
            return None
        found.append(Antibody(names, float(digits) if sign else None))
    return found


def _items(cell: str, locus: str, antibodies: bool) -> list[Item]:
    text = re.sub(r"^(\d+)\.0$", r"\1", _unlisted(plain(cell)))
    answered = _ANSWERED.get(locus, ())
    if _NO.fullmatch(text):
        absent = [] if antibodies else answered
        return [Item([antigen_named(antigen, present=False)]) for antigen in absent]
    if _NOTHING.fullmatch(text):
        return []
    if _UNTYPED.fullmatch(text) and not antibodies:
        return scan("?", locus) if locus in GENES else []
    if answered and (_YES.fullmatch(text) or text in ("1", "X")):
        if locus == SECOND_DR_GENES:
            raise InputError(f"{quoted(cell)} does not say which of DR51, DR52 and DR53 is there")
        return [Item([antigen_named(answered[0])])]
    if locus == SECOND_DR_GENES or locus in ONE_ANTIGEN:
        text = re.sub(r"(?<![\w:*])B?([345])(?=\*)", r"DRB\1", text)
    if locus == SECOND_DR_GENES:
        text = re.sub(r"(?<![\w:*])(5[123])(?![\w:])", r"DR\1", text)
        text = re.sub(r"(?<![\w:*/])B?([345])(?![\w:/])", r"DRB\1", text)
    gene = "B" if locus.startswith("Bw") else locus
    return scan(text, gene if gene in GENES else "", antibodies)


def _unlisted(text: str) -> str:
    """Text less the quotes and the outer brackets with which a program writes a list."""
    unquoted = _QUOTES.sub("", text).strip()
    whole = _WHOLE_LIST.fullmatch(unquoted)
    if whole and (unquoted != text or not re.search(r"[\[\]]", unquoted[1:-1])):
        return "".join(filter(None, whole.groups())).strip()
    return unquoted
