"""The headings of columns that hold one HLA locus."""

from __future__ import annotations

import re

SECOND_DR_GENES = "DRB345"
"""The locus of a column that holds DRB3, DRB4 and DRB5 together."""

# The first that fits is meant: DRB3 is a gene, while DRB2 can only be the second copy of DRB1.
_LOCI = {
    SECOND_DR_GENES: "drb?345|drb3(?:dr)?b4(?:dr)?b5|drw?51(?:dr)?(?:52(?:dr)?)?53|drw|drbx",
    "DRB3": "drb3|drw?52",
    "DRB4": "drb4|drw?53",
    "DRB5": "drb5|drw?51",
    "Bw": "bw4(?:bw|w)?6|bw",
    "Bw4": "bw4",
    "Bw6": "bw6",
    "DRB1": "drb1|drb|dr",
    "DQA1": "dqa1|dqa|dqalpha",
    "DQB1": "dqb1|dqb|dqbeta|dq",
    "DPA1": "dpa1|dpa|dpalpha",
    "DPB1": "dpb1|dpb|dpbeta|dp",
    "MICA": "mica",
    "A": "a",
    "B": "b",
    "C": "cw|c",
}
_WORDS = "(?:hla|locus|alleles?|antigens?|ag|typing|type|first|second|1st|2nd)*"
_COPY = "(?:0?[12])?"


def heading_locus(word: str) -> str | None:
    """The locus that a heading names, to be handed to ``read_typing`` or ``read_unacceptable``.

    Args:
        word: The heading's letters and digits in lower case, without the word for whose column it
            is: ``hlaa``, ``a2``, ``drb1allele2``, ``bw4``.

    Returns:
        The locus, or ``None`` if the heading names none.
    """
    for locus, form in _LOCI.items():
        if re.fullmatch(f"{_WORDS}(?:{form}){_WORDS}{_COPY}{_WORDS}", word):
            return locus
    return None
