"""HLA antigens as laboratories write them, and which of them overlap."""

from __future__ import annotations

import re
from functools import lru_cache

from organswap.files.errors import InputError, quoted

# The WHO's broad antigens with their splits and associated antigens (IPD-IMGT/HLA 3.38.0).
_NARROWER = {
    "A2": "A203 A210",
    "A9": "A23 A24",
    "A10": "A25 A26 A34 A66",
    "A19": "A29 A30 A31 A32 A33 A74",
    "A24": "A2403",
    "A28": "A68 A69",
    "B5": "B51 B52",
    "B7": "B703",
    "B12": "B44 B45",
    "B14": "B64 B65",
    "B15": "B62 B63 B75 B76 B77",
    "B16": "B38 B39",
    "B17": "B57 B58",
    "B21": "B49 B50 B4005",
    "B22": "B54 B55 B56",
    "B27": "B2708",
    "B39": "B3901 B3902",
    "B40": "B60 B61",
    "B51": "B5102 B5103",
    "B70": "B71 B72",
    "Cw3": "Cw9 Cw10",
    "DQ1": "DQ5 DQ6",
    "DQ3": "DQ7 DQ8 DQ9",
    "DR1": "DR103",
    "DR2": "DR15 DR16",
    "DR3": "DR17 DR18",
    "DR5": "DR11 DR12",
    "DR6": "DR13 DR14",
    "DR14": "DR1403 DR1404",
}
_BROADER = {narrow: broad for broad, listed in _NARROWER.items() for narrow in listed.split()}

_LOCI = {
    "DRB1": "DR",
    "DQB1": "DQ",
    "DPB1": "DP",
    "DQA1": "DQA",
    "DPA1": "DPA",
    "DRW": "DR",
    "DQW": "DQ",
    "DPW": "DP",
    "DQA": "DQA",
    "DPA": "DPA",
    "DR": "DR",
    "DQ": "DQ",
    "DP": "DP",
    "BW": "B",
    "CW": "Cw",
    "A": "A",
    "B": "B",
    "C": "Cw",
}
_WHOLE_GENES = {"DRB3": "DR52", "DRB4": "DR53", "DRB5": "DR51"}
_ALLELE = r"(\*?)(\d{1,4})((?::\d{1,4})*)[GP]?"
_NAME = re.compile(rf"({'|'.join(_LOCI)})?{_ALLELE}")
_GENE = re.compile(rf"({'|'.join(_WHOLE_GENES)})(?:\*[\d:]+[GP]?)?")
_GAP = re.compile(rf"\b({'|'.join(_LOCI)})(?:\s*(\*)\s*|[\s:-]+)(?=\d)")
_ALTERNATIVES = re.compile(r"(?<=\d)(:\d+)(?:/\d+)+(?![:\d])")  # A*02:01/03 is still A2


def parse_antigens(text: str) -> list[str]:
    """The antigens in text such as ``A2, 24; B*07:02 Cw7``. An allele stands for its antigen."""
    found: list[str] = []
    locus = None
    text = _ALTERNATIVES.sub(r"\1", re.sub("HLA-?", " ", text.upper()))
    for word in re.findall(r"[^\s,;/|()]+", _GAP.sub(r"\1\2", text)):
        if gene := _GENE.fullmatch(word):
            found.append(_WHOLE_GENES[gene[1]])
        elif (name := _NAME.fullmatch(word)) and (locus := name[1] or locus):
            found += _antigens(locus, name[3], allele=bool(name[2] or name[4]), fields=name[4])
        elif word != "-":  # the second antigen of a homozygous locus
            raise InputError(
                f"{quoted(word)} is not an HLA antigen; write them as in A2 B44 DR15, or A*02:01"
            )
    return list(dict.fromkeys(found))


def locus_of(antigen: str) -> str:
    """``DR`` for ``DR15``."""
    return antigen.rstrip("0123456789")


@lru_cache(maxsize=4096)
def overlapping(antigen: str) -> frozenset[str]:
    """The antigen, those that it is a split of, and those that are splits of it."""
    narrower = {other for other in _BROADER if antigen in _lineage(other)}
    return frozenset(_lineage(antigen) | narrower)


def _lineage(antigen: str) -> set[str]:
    return {antigen} | (_lineage(_BROADER[antigen]) if antigen in _BROADER else set())


def _antigens(written: str, digits: str, allele: bool, fields: str) -> list[str]:
    locus = _LOCI[written]
    if written == "BW" and int(digits) in (4, 6):
        return [f"Bw{int(digits)}"]
    if len(digits) > 2 and not fields and (allele or f"{locus}{int(digits)}" not in _BROADER):
        digits, allele = digits[:-2], True  # an allele without its colon: A*0201, DP401
    antigen = f"{locus}{int(digits)}"
    return [antigen, "B70"] if allele and antigen == "B15" else [antigen]  # B*15 also codes B70
