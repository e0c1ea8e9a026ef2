"""From the text of a typing or of a list of antibodies to the names in it."""

from __future__ import annotations

import re
from typing import NoReturn

from organswap.files.errors import InputError, quoted
from organswap.rules.hla.meanings import antigens_of, carried
from organswap.rules.hla.names import PREFIXES, Name, antigen_named, name_of, untyped
from organswap.rules.hla.table import GENES, ONE_ANTIGEN, table

PRESENT = "POS(?:ITIVE)?|PRESENT|YES"
ABSENT = "NEG(?:ATIVE)?|ABSENT|NOT[ ]PRESENT|NO|NNNN"

_PREFIX = "|".join(
    rf"{prefix}(?!\d)" if prefix in ("DRB", "DQB", "DPB") else prefix  # DQB1 is not DQ1
    for prefix in sorted(PREFIXES, key=len, reverse=True)
)
_AMOUNT = r"[<>~\u2264\u2265= ]*\d+(?:[.,' ]\d{3}(?!\d))*(?:[.,]\d+)?(?:[ ]?K\b|%)?"
_END = r"(?![\w:*%]|\.\d)"
_TOKEN = rf"""(?P<strength>(?:MFI[ :]*|[=@]|(?<=\d):[ ](?=\d{{3}})){_AMOUNT}
        |\d{{3,6}}[ ]?MFI\b)
    |(?P<gap>[\s,;|+^~&]|\.(?!\d)|:(?=[ ])|(?:AND|OR|X|BLANK)\b|CLASS[ ]?(?:II|I|1|2)\b:?
        |(?:{_PREFIX})?-+(?![\d*]))
    |(?P<slash>/)
    |(?P<untyped>(?P<unknown>{_PREFIX})?\?)
    |(?P<stated>(?P<subject>B?W[46]|DRW?5[123]|DRB[345])
        (?:[ :*=]*\(?(?P<answer>{PRESENT}|{ABSENT})\b\)?
        |\(?(?P<sign>[+-])\)?(?=[\s,;/]|$)))
    |(?P<bracket>[(\[{{](?P<inside>[^()\[\]{{}}]*)[)\]}}])
    |(?P<gene>DRB[345](?![\w*]|[ :-]+[\d*]))
    |(?P<name>(?:(?P<prefix>{_PREFIX}|W)[ :_-]*)?(?P<star>\*[ ]?)?
        (?P<fields>\d{{1,8}}(?::\d{{1,4}}){{0,3}}(?::[A-Z]{{2,6}})?)
        (?P<suffix>[NLSCAQGP]|XX)?(?:{_END}|(?=:[ ])))
    |(?P<label>(?P<labelled>{_PREFIX})[ ]?:)"""
_REMARK = re.compile(
    r"(?:[\s\d.,;:'/=<>~%+\u2264\u2265-]|MFI|K\b|WEAK|MOD(?:ERATE)?|MEDIUM|STRONG|LOW|HIGH|VERY"
    r"|PEAK|MAX|MEAN|CURRENT|HISTORIC(?:AL)?|DSA|C1Q|REPEAT|MISMATCH|POS(?:ITIVE)?)*"
)
_SHORT_NUMBERS = re.compile(r"\d\d?(?:[,/ ]+\d\d?)*|.*\d:\d.*")
_WITH_STRENGTH = re.compile(r"[1-9]\d?:\d{3,}")  # B7:4410
_OFTEN_ANOTHER_ANTIGEN = ("B15", "B50")
"""Bare numbers that are read as groups of alleles: B*15:03 is B72, and B*50:02 is B45."""


def scan(text: str, gene: str = "", antibodies: bool = False) -> list[Name]:
    """The names in some text.

    Args:
        text: In upper case, with plain spaces and dashes.
        gene: The gene of any numbers with which the text begins.
        antibodies: Whether the text lists antibodies, which may come with their strengths.

    Raises:
        InputError: Something is no HLA name, or is a number that may be something else.
    """
    return _Scanner(re.sub(r"HLA[-_ ]?", " ", text), gene, antibodies).names()


class _Scanner:
    def __init__(self, text: str, gene: str, antibodies: bool) -> None:
        self._text, self._gene, self._antibodies = text, gene, antibodies
        self._found: list[Name] = []
        self._allele: Name | None = None  # the allele that a list with slashes began with
        self._since = ""  # what has stood between the last name and here

    def names(self) -> list[Name]:
        position, tokens = 0, re.compile(_TOKEN, re.VERBOSE)
        while position < len(self._text):
            token = tokens.match(self._text, position)
            if token is None or (token["strength"] and not (self._antibodies and self._found)):
                self._refuse(position)
            if token["name"]:
                self._found += self._named(token)
            elif token["stated"]:
                self._found.append(self._stated(token))
            elif token["gene"]:
                self._found.append(antigen_named(GENES[token["gene"]]))
            elif token["bracket"]:
                self._bracket(token["inside"].strip())
            elif token["untyped"]:
                self._gene = PREFIXES.get(token["unknown"], self._gene)
                if self._antibodies or not self._gene:
                    self._refuse(position)
                if self._gene not in ONE_ANTIGEN:  # which is then inferred from DRB1
                    self._found.append(untyped(GENES[self._gene]))
            elif token["label"]:
                self._gene = PREFIXES[token["labelled"]]
            self._since = self._since + token[0] if token["gap"] or token["slash"] else ""
            position = token.end()
        return self._found

    def _refuse(self, position: int) -> NoReturn:
        before = re.split(r"[\s,;/]", self._text[:position])[-1]
        word = before + re.split(r"[\s,;/]", self._text[position:])[0]
        raise InputError(
            f"{quoted(word)} is not an HLA antigen; write them as in A2 B44 DR15, or A*02:01"
        )

    def _stated(self, token: re.Match[str]) -> Name:
        subject = token["subject"]
        antigen = GENES.get(subject) or (f"DR{subject[-2:]}" if "R" in subject else None)
        present = token["sign"] == "+" or bool(re.fullmatch(PRESENT, token["answer"] or ""))
        if self._antibodies and not present:
            self._refuse(token.start())
        return antigen_named(antigen or f"Bw{subject[-1]}", present)

    def _named(self, token: re.Match[str]) -> list[Name]:
        fields, suffix = tuple(token["fields"].split(":")), token["suffix"] or ""
        if suffix == "XX":
            fields, suffix = (*fields, suffix), ""
        if prefix := token["prefix"]:
            self._gene = PREFIXES.get(prefix, self._gene or "B")  # w4 and w7 go on as they began
        if not self._gene:
            self._refuse(token.start())
        name = name_of(self._gene, bool(token["star"]), fields, suffix)
        if self._since.strip() != "/":
            self._allele = None
        if not (prefix or token["star"] or fields[1:]):
            readings = self._bare(name, fields[0], suffix)
        elif self._antibodies and not token["star"] and _WITH_STRENGTH.fullmatch(token["fields"]):
            either = (
                name_of(self._gene, False, fields[:1], ""),
                name if name and name.facts else None,
            )
            readings = [each for each in either if each]
        else:
            readings = [name] if name else []
            self._allele = name if name and name.protein is not None else None
        return readings or self._refuse(token.start())

    def _bare(self, name: Name | None, digits: str, suffix: str) -> list[Name]:
        """What a number with no locus before it may be."""
        readings: list[Name | None] = []
        if self._allele and len(digits) < 4:
            # In B*57:01/58, the 58 may be B*57:58 as well as B*58.
            group = self._allele.group.partition("*")[2]
            if not suffix and len(digits) <= 2 and name and name.known:
                other = name_of(self._gene, True, (digits,), "")
                if other and (other.group or digits[0] != "0"):  # 05 is not B5
                    readings.append(other)
            elif name and (name.common or (self._gene == "DPB1" and name.known)):
                readings.append(name)
            allele = name_of(self._gene, True, (group, digits), suffix)
            if allele and (allele.facts or not readings):
                readings.insert(0, allele)
        elif name and name.known and (len(digits) <= 2 or self._is_no_amount(name, digits)):
            grouped = name.text in _OFTEN_ANOTHER_ANTIGEN
            readings.append(name_of(self._gene, True, (digits,), "") if grouped else name)
        elif self._antibodies and len(digits) > 2:
            raise InputError(
                f"{quoted(digits)} is not an HLA antigen; put a strength in brackets, as in "
                "B7 (4410), and write an allele in full, as in B*44:10"
            )
        return [reading for reading in readings if reading]

    def _is_no_amount(self, name: Name, digits: str) -> bool:
        """Whether a long bare number is surely a name, and no strength, year or sample number."""
        if not self._antibodies or digits[0] == "0":
            return name.protein is None or name.facts is not None or not name.expressed
        listed = not self._found or bool(self._since.strip())
        return listed and len(digits) == 3 and (name.locus == "DP" or name.text == "DR103")

    def _bracket(self, inside: str) -> None:
        """A strength; another name of the same molecule, as in B62(15); or further names."""
        last = self._found[-1] if self._found else None
        numbers = bool(_SHORT_NUMBERS.fullmatch(inside))
        if self._antibodies and last and _REMARK.fullmatch(inside):
            amount = not numbers or not (":" in inside or self._has_antigen(inside))
            if amount:
                return
        gene = self._gene if last else ""
        for_last, further = [], []
        for name in _Scanner(inside, gene, self._antibodies).names():
            if last and _related(last, name):
                for_last.append(name)
            elif inside[0].isdigit() and ":" not in inside and name.locus != "Bw":
                raise InputError(
                    f"({inside}) is not an HLA antigen, or may be something else; write an "
                    "antigen with its locus, and a strength as in B7 (MFI 44)"
                )
            else:
                further.append(name)
        if last and for_last:
            self._found[-1:] = self._most_exact(last, for_last)
        self._found += further

    def _has_antigen(self, numbers: str) -> bool:
        if self._gene in ONE_ANTIGEN or not self._gene:
            return False
        names = (name_of(self._gene, False, (each,), "") for each in re.findall(r"\d+", numbers))
        return any(name and name.known for name in names)

    def _most_exact(self, outer: Name, inner: list[Name]) -> list[Name]:
        if self._antibodies and any(name.group for name in inner):
            return [outer, *inner]
        if outer.protein is not None:
            return [outer, *(name for name in inner if name.protein is not None)]
        broader = table().broader(outer.antigen)
        exact = [name for name in inner if name.protein or name.antigen not in broader]
        return exact or [outer]


def _related(outer: Name, inner: Name) -> bool:
    """Whether two names can be those of one molecule."""
    if outer.locus != inner.locus:
        return False
    broader = {each for antigen in antigens_of(outer) for each in table().broader(antigen)}
    own = antigens_of(inner) if inner.facts or inner.locus == "DP" else [inner.antigen]
    return set(own) <= carried(outer) | broader | {outer.antigen}
