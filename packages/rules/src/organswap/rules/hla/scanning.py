"""From the text of a typing or of a list of antibodies to the names in it."""

from __future__ import annotations

import re
from dataclasses import dataclass, field
from typing import NoReturn

from organswap.files.errors import InputError, quoted
from organswap.rules.hla.meanings import antigens_of, carried, ruled_out
from organswap.rules.hla.names import (
    PREFIXES,
    SECOND_DR_ANTIGENS,
    Name,
    antigen_named,
    name_of,
    readings_of,
    untyped,
)
from organswap.rules.hla.strengths import strength_in
from organswap.rules.hla.table import GENES, ONE_ANTIGEN, table

PRESENT = "POS(?:ITIVE)?|PRESENT|YES|XXXX"
ABSENT = "NEG(?:ATIVE)?|ABSENT|NOT[ ]PRESENT|NO|NNNN"
OTHER_GENES = "[EFGHJKL]|DRA1?|DRB[26789]|D[QP][AB]2|D[MO][AB]|MICB|TAP[12]|HFE"
"""The genes that sequencing also reports, and on which no crossmatch here rests."""

# A gene's name that runs on into digits, as in DPB13, is cut before its own last digit.
_PREFIX = "|".join(
    rf"{prefix}(?!\d)" if prefix[-1].isdigit() else prefix
    for prefix in sorted(PREFIXES, key=len, reverse=True)
)
_AMOUNT = r"[<>~\u2264\u2265= ]*\d+(?:[.,' ]\d{3}(?!\d))*(?:[.,]\d+)?(?:[ ]?K\b|%)?"
_END = r"(?![\w:*%]|\.\d)"
_CHAIN = r"\*?(?:\d{2,4}(?::\d{2,4}){1,3}[GP]?|0\d{3})"
"""An allele without its gene. With no colon, only a leading zero tells it from a strength."""
_UNBRACKETED = re.compile(rf"\b(D[QP](?:\d\d?(?=:))?)[ :]*({_CHAIN}[/~-]{_CHAIN})(?![\w:/])")
"""Two alleles after DQ or DP. Among antibodies, they may be the two chains of a bead."""
_TOKEN = re.compile(
    rf"""(?P<strength>(?:MFI[ :]*|[=@]|(?<=\d):[ ](?=\d{{3}})){_AMOUNT}|\d{{3,6}}[ ]?MFI\b)
    |(?P<gap>[\s,;|+^~&]|\.(?!\d)|:(?=[ ])|(?:AND|OR|X|BLANK)\b|CLASS[ ]?(?:II|I|1|2)\b:?
        |(?:{_PREFIX})?-+(?![\d*]))
    |(?P<slash>/)
    |(?P<other>(?:{OTHER_GENES})\*\d[\w:]*(?:/\d[\w:]*)*)
    |(?P<untyped>(?P<unknown>{_PREFIX})?(?:\?|\*?UUUU\b)
        |(?!DRB[345])(?P<unnamed>{_PREFIX})\*(?:XXXX|NEW)\b)
    |(?P<stated>(?P<subject>B?W[46]|DRW?5[123]|DRB(?:X|345|3/4/5|[345]))
        (?:[ :*=]*\(?(?P<answer>{PRESENT}|{ABSENT})\b\)?
        |\(?(?P<sign>[+-])\)?(?=[\s,;/]|$)))
    |(?P<chains>(?P<molecule>D[QP])(?P<outer>(?:B(?!1\b))?[ -]?\d{{1,4}})?
        [ ]?(?P<opening>[(\[{{])[ ]?(?P<alpha>{_CHAIN}|\d\d)[ ,;/~-]+(?P<beta>{_CHAIN})[ ]?[)\]}}])
    |(?P<bracket>[(\[{{](?P<inside>[^()\[\]{{}}]*)[)\]}}])
    |(?P<gene>DRB[345](?![\w*]|[ :-]+[\d*]))
    |(?P<name>(?:(?P<prefix>{_PREFIX}|W)[ :_-]*)?(?P<star>\*[ ]?)?
        (?P<fields>\d{{1,8}}(?::\d{{1,4}}){{0,3}}(?::[A-Z]{{2,6}})?)
        (?P<suffix>[NLSCAQGP]|XX)?(?:{_END}|(?=:[ ])))
    |(?P<label>(?P<labelled>{_PREFIX})[ ]?:)""",
    re.VERBOSE,
)
_RUN_TOGETHER = re.compile(r"(?<=\d)_?(?=(?:[ABC]|D[RQP][AB]\d?)\*)")
_REMARK = re.compile(
    r"(?:[\s\d.,;:'/=<>~%+\u2264\u2265-]|MFI|K\b|WEAK|MOD(?:ERATE)?|MEDIUM|STRONG|LOW|HIGH|VERY"
    r"|PEAK|MAX|MEAN|CURRENT|HISTORIC(?:AL)?|DSA|C1Q|REPEAT|MISMATCH|POS(?:ITIVE)?)*"
)
_SHORT_NUMBERS = re.compile(r"\d\d?(?:[,/ ]+\d\d?)*|.*\d:\d.*")
_WITH_STRENGTH = re.compile(r"[1-9]\d?:\d{3,}")  # B7:4410
_OFTEN_ANOTHER_ANTIGEN = ("B15", "B50")
"""Bare numbers that are read as groups of alleles: B*15:03 is B72, and B*50:02 is B45."""
_CHAINS = ({"DQA", "DQ"}, {"DPA", "DP"})


class UnknownNameError(InputError):
    """A word that is no HLA name. ``word`` is what the user may give a meaning to."""

    def __init__(self, cause: str, word: str = "") -> None:
        super().__init__(cause)
        self.word = word


@dataclass
class Item:
    """The names that one part of a text stands for, and the strengths that are written after it.

    ``chains`` has the alpha and the beta chain of one molecule, if it gives both. They are not
    repeated in ``names``. A strength is ``None`` for a remark that gives no sure number.
    """

    names: list[Name]
    chains: tuple[Name, Name] | None = None
    strengths: list[float | None] = field(default_factory=list)

    @property
    def every_name(self) -> list[Name]:
        """Its names and its chains."""
        return [*self.names, *(self.chains or ())]


def scan(text: str, gene: str = "", antibodies: bool = False) -> list[Item]:
    """The parts of some text.

    Args:
        text: In upper case, with plain spaces and dashes.
        gene: The gene of any numbers with which the text begins.
        antibodies: Whether the text lists antibodies, which may come with their strengths.

    Raises:
        UnknownNameError: Something is no HLA name, or is a number that may be something else.
    """
    text = _RUN_TOGETHER.sub("~", re.sub(r"HLA[-_ ]?", " ", text))
    if antibodies:
        text = _UNBRACKETED.sub(r"\1(\2)", re.sub(r"\bANTI\b-?", " ", text))
    return _Scanner(text, gene, antibodies).items()


def chains_of(first: Name, second: Name) -> tuple[Name, Name] | None:
    """The alpha chain and the beta, if two names are alleles of the two chains of DQ or DP."""
    if {first.locus, second.locus} not in _CHAINS or not (first.group and second.group):
        return None
    return (first, second) if first.locus.endswith("A") else (second, first)


class _Scanner:
    def __init__(self, text: str, gene: str, antibodies: bool) -> None:
        self._text = text
        self._gene = gene
        self._antibodies = antibodies
        self._items: list[Item] = []
        self._allele: Name | None = None  # the allele that a list with slashes began with
        self._since = ""  # what has stood between the last name and here

    def items(self) -> list[Item]:
        position = 0
        while position < len(self._text):
            token = _TOKEN.match(self._text, position)
            if token is None:
                self._refuse(position)
            self._take(token)
            self._since = self._since + token[0] if token["gap"] or token["slash"] else ""
            position = token.end()
        return self._items

    def _take(self, token: re.Match[str]) -> None:
        if token["name"] and (item := self._with_strength(token)):
            self._items.append(item)
        elif token["name"]:
            self._add(self._named(token))
        elif token["strength"]:
            if not (self._antibodies and self._items):
                self._refuse(token.start())
            self._items[-1].strengths.append(strength_in(token[0]))
        elif token["stated"]:
            self._add(self._stated(token))
        elif token["gene"]:
            self._add([antigen_named(GENES[token["gene"]])])
        elif token["chains"]:
            self._items.append(self._molecule(token))
        elif token["bracket"]:
            self._bracket(token["inside"].strip())
        elif token["untyped"]:
            self._gene = PREFIXES.get(token["unknown"] or token["unnamed"], self._gene)
            if self._antibodies or not self._gene:
                self._refuse(token.start())
            if self._gene not in ONE_ANTIGEN:  # which is then inferred from DRB1
                self._add([untyped(GENES[self._gene])])
        elif token["label"]:
            self._gene = PREFIXES[token["labelled"]]
        elif token["other"]:
            if self._antibodies:  # no donor's typing is kept that it could be checked against
                self._refuse(token.start())
            self._gene = ""

    def _add(self, names: list[Name]) -> None:
        """Add the readings of one name, which may be the other chain of the name before."""
        last = self._items[-1] if self._items else None
        between = self._since.strip()
        if last and len(names) == 1 and len(last.every_name) == 1 and not last.strengths:
            chains = chains_of(last.names[0], names[0])
            if chains and between in ("~", "/", "-"):
                self._items[-1] = Item([], chains)
                return
        if not self._antibodies and self._repeats_a_null(names, between):
            return
        self._items.append(Item(names))

    def _repeats_a_null(self, names: list[Name], between: str) -> bool:
        """Whether a null allele is only another name for a copy of the gene that is listed."""
        if any(name.expressed or not name.group for name in names):
            return False
        if "|" in self._text:  # in a GL string, whole genotypes are alternatives
            before = self._items
        else:
            before = self._items[-1:] if between in ("/", "OR") else []
        nulls = {name.locus for item in before for name in item.names if not name.expressed}
        return names[0].locus in nulls and names[0].locus in SECOND_DR_ANTIGENS

    def _refuse(self, position: int) -> NoReturn:
        before = re.split(r"[\s,;/]", self._text[:position])[-1]
        word = before + re.split(r"[\s,;/]", self._text[position:])[0]
        raise UnknownNameError(
            f"{quoted(word)} is not an HLA antigen; write them as in A2 B44 DR15, or A*02:01", word
        )

    def _stated(self, token: re.Match[str]) -> list[Name]:
        """Bw4, Bw6, DR51, DR52 or DR53, which is said to be there or not."""
        subject = token["subject"]
        present = token["sign"] == "+" or bool(re.fullmatch(PRESENT, token["answer"] or ""))
        if self._antibodies and not present:
            self._refuse(token.start())
        if subject in GENES:
            antigens = [GENES[subject]]
        elif subject.startswith("DRB"):  # any of DRB3, DRB4 and DRB5
            antigens = list(SECOND_DR_ANTIGENS)
        else:
            antigens = [f"DR{subject[-2:]}" if "R" in subject else f"Bw{subject[-1]}"]
        return [antigen_named(antigen, present) for antigen in antigens]

    def _molecule(self, token: re.Match[str]) -> Item:
        """Two alleles in brackets after DQ or DP: the alpha chain, then the beta."""
        self._gene = token["molecule"] + "B1"
        first, second = (tuple(token[each].strip("*GP").split(":")) for each in ("alpha", "beta"))
        alpha = name_of(token["molecule"] + "A1", True, first, "")
        beta = name_of(self._gene, True, second, "")
        number = (token["outer"] or "").lstrip("B -")
        outer = name_of(self._gene, False, (number,), "") if number else None
        if beta is None or (number and not (outer and _related(outer, beta))):
            self._refuse(token.start())
        # In round brackets, as in DQ6(06:02, 06:03), both may be beta chains. Both readings count.
        other = name_of(self._gene, True, first, "")
        if token["opening"] == "(" and other and (outer is None or _related(outer, other)):
            return Item([name for name in (outer, other, beta, alpha) if name])
        if alpha is None:
            self._refuse(token.start())
        return Item([], (alpha, beta))

    def _named(self, token: re.Match[str]) -> list[Name]:
        fields = tuple(token["fields"].split(":"))
        suffix = token["suffix"] or ""
        if suffix == "XX":
            fields = (*fields, suffix)
            suffix = ""
        prefix = token["prefix"]
        if prefix:
            self._gene = PREFIXES.get(prefix, self._gene or "B")  # w4 and w7 go on as they began
        if not self._gene or self._is_only_a_gene(token):
            self._refuse(token.start())
        name = name_of(self._gene, bool(token["star"]), fields, suffix)
        if self._since.strip() != "/":
            self._allele = None
        if not (prefix or token["star"] or fields[1:]):
            readings = self._bare(name, fields[0], suffix)
        else:
            readings = [name] if name else []
            if prefix in PREFIXES:
                readings = list(readings_of(prefix, bool(token["star"]), fields, suffix))
            last = readings[-1] if readings else None
            self._allele = last if last and last.protein is not None else None
            if last and last.group:
                self._gene = last.group.partition("*")[0]
        return readings or self._refuse(token.start())

    def _is_only_a_gene(self, token: re.Match[str]) -> bool:
        """Whether DRB1, DQB1 or DPB1 stands alone. Beside DPB3 or the like, DPB1 is an antigen."""
        if token["name"] == "DPB1":
            return not re.search(r"\bDPB(?!1\b)\d", self._text)
        return token["name"] in ("DRB1", "DQB1")

    def _with_strength(self, token: re.Match[str]) -> Item | None:
        """``B7:4410`` is an antigen and its strength, unless it spells a common allele."""
        if not self._antibodies or token["star"] or token["suffix"]:
            return None
        gene = PREFIXES.get(token["prefix"], self._gene)
        if not (gene and _WITH_STRENGTH.fullmatch(token["fields"])):
            return None
        number, strength = token["fields"].split(":")
        allele = name_of(gene, False, (number, strength), "")
        antigen = name_of(gene, False, (number,), "")
        if antigen is None or (allele and allele.common):
            return None
        self._gene = gene
        readings = [antigen]
        if token["prefix"] in PREFIXES:
            readings = list(readings_of(token["prefix"], False, (number,), ""))
        return Item(readings, strengths=[strength_in(strength)])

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
            # A DPB1 group has hardly any other protein, so there the number is a group's.
            allele = name_of(self._gene, True, (group, digits), suffix)
            if allele and (allele.facts or self._gene != "DPB1" or not readings):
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
            # At the start of a typing for one locus, a number can be nothing but a name.
            is_alone = not self._items and not self._antibodies
            return name.protein is None or bool(name.facts) or not name.expressed or is_alone
        listed = not self._items or bool(self._since.strip())
        return listed and len(digits) == 3 and (name.locus == "DP" or name.text == "DR103")

    def _bracket(self, inside: str) -> None:
        """A strength; another name of the same molecule, as in B62(15); or further names."""
        item = self._items[-1] if self._items else None
        last = item.every_name[-1] if item else None
        if self._antibodies and item and last and self._is_remark(inside):
            item.strengths.append(None if _spells_own_allele(last, inside) else strength_in(inside))
            return
        inner = _Scanner(inside, self._gene if last else "", self._antibodies).items()
        chains = inner[0].chains if len(inner) == 1 else None
        if chains and item and last and item.names == [last] and _describes(last, chains[1]):
            self._items[-1] = inner[0]
            return
        for_last = []
        further = []
        for part in inner:
            related = [name for name in part.names if last and _related(last, name)]
            others = [name for name in part.names if name not in related]
            # After DQ or DP, an allele that names no gene may be of either chain.
            is_of_a_chain = last is not None and last.locus in ("DQ", "DP")
            is_number = inside.lstrip("*")[:1].isdigit() and (is_of_a_chain or ":" not in inside)
            if is_number and any(name.locus != "Bw" for name in others):
                raise InputError(
                    f"({inside}) is not an HLA antigen, or may be something else; write an "
                    "antigen with its locus, and a strength as in B7 (MFI 44)"
                )
            for_last += related
            if others or part.chains:
                further.append(Item(others, part.chains, part.strengths))
        if item and last and for_last and not item.chains:
            item.names[-1:] = self._most_exact(last, for_last)
        elif item:
            item.names += [name for name in for_last if name.protein is not None]
        self._items += further

    def _is_remark(self, inside: str) -> bool:
        """Whether some brackets hold a strength or a comment, and no name."""
        if not _REMARK.fullmatch(inside) or re.search(r"(?<![\d.,/-])0\d{3}", inside):
            return False
        if not _SHORT_NUMBERS.fullmatch(inside):
            return True
        return not (":" in inside or self._has_antigen(inside))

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
    if inner.is_rare:
        return bool(carried(inner) & set(antigens_of(outer))) or inner.antigen == outer.antigen
    broader = {each for antigen in antigens_of(outer) for each in table().broader(antigen)}
    own = antigens_of(inner) if inner.facts or inner.locus == "DP" else [inner.antigen]
    return set(own) <= carried(outer) | broader | {outer.antigen}


def _describes(outer: Name, beta: Name) -> bool:
    """Whether a name before two chains in brackets adds nothing to the beta chain."""
    return ruled_out(outer) <= ruled_out(beta)


def _spells_own_allele(name: Name, remark: str) -> bool:
    """Whether a bare number may be an allele of the antigen before it, as in B44 (4402)."""
    if not re.fullmatch(r"\d{3,4}", remark) or name.protein is not None:
        return False
    genes = [gene for gene, locus in GENES.items() if locus == name.locus]
    alleles = (name_of(gene, True, (remark,), "") for gene in genes)
    return any(allele and allele.common and _related(name, allele) for allele in alleles)
