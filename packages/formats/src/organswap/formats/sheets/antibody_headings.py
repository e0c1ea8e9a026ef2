"""Finding a table that has a row for each antibody, or for each bead of a laboratory's assay."""

from __future__ import annotations

import re
from dataclasses import dataclass, replace

from organswap.files import Table
from organswap.formats.sheets import words
from organswap.formats.sheets.blocks import find_blocks
from organswap.formats.sheets.headings import IGNORE, Heading, pair_heading
from organswap.formats.sheets.reading import Reading
from organswap.formats.sheets.signs import ANTIBODY_WORDS

_TITLE_ROWS = 30
_FORMS = {
    "candidate": "(?:patient|recipient|candidate|pt)?(?:name|mrn)"
    "|(?:sample|serum|specimen)(?:id|no|number)?(?:name)?",
    "antibody": "(?:hla)?(?:abs?|dsas?)(?:name|specificity)?",
    "allele": "(?:hla|bead|molecular|mol|allelic|allele)?(?:spec(?:ificit(?:y|ies))?|alleles?)",
    "antigen": "specabbr|(?:hla|bead)?antigens?|sero(?:logy|logic(?:al)?)?(?:specificity|spec)?",
    "mfi": "(?:(?:peak|max|maximum|current|mean|median|historic(?:al)?|normal(?:i[sz]ed)?|norm"
    "|baseline|adjusted|corrected|bg|background|trimmed|neat){0,3}(?:mfi|value)(?<!^value)"
    "|mfi)(?:value|peak|max|current)?|normal(?:i[sz]ed)?|baseline|bcm|strength"
    "|meanfluorescen(?:ce|t)intensity",
    "raw_mfi": "raw(?:value|data|mfi)?|mfiraw",
    "assignment": "assignment|rxn|reaction|result|interpretation|call",
    "bead": "bead(?:id|no|number)?",
    "mfi_cutoff": "(?:mfi)?(?:cutoff|threshold)(?:mfi)?",
}
"""The headings of each kind of column. ``candidate`` is also any heading for a person's id."""
_NAMES = ("antibody", "allele", "antigen")
_OF_AN_ASSAY = ("mfi", "raw_mfi", "bead")


@dataclass(frozen=True)
class AntibodyTable:
    """A table of antibodies, the row of its headings, and what each column holds."""

    table: Table
    header: int
    columns: list[Heading]

    def named(self, *things: str) -> list[Heading]:
        """The columns that hold any of these things."""
        return [column for column in self.columns if column.thing in things]

    @property
    def of_beads(self) -> bool:
        """Whether it lists every bead that was tested, and not only those that reacted."""
        return bool(self.named("bead", "raw_mfi", "assignment"))


def find_antibodies(table: Table, reading: Reading, is_stated: bool) -> AntibodyTable | None:
    """The table of antibodies that a sheet holds, if it holds one and no people.

    Alleles under an id may as well be someone's typing. So they are taken for antibodies only
    beside a strength, in a sheet that is called so, or if the user ``is_stated`` that they are.
    """
    top = replace(table, rows=table.rows[:_TITLE_ROWS], widths=table.widths[:_TITLE_ROWS])
    if any(not block.of_arcs for block in find_blocks(top, reading)):
        return None
    is_stated = is_stated or bool(re.search(ANTIBODY_WORDS, words.plain(table.sheet)))
    for row, cells in enumerate(top.rows):
        found = AntibodyTable(
            table, row, [_column(cell, k, reading) for k, cell in enumerate(cells)]
        )
        is_assay = bool(found.named(*_OF_AN_ASSAY))
        is_sure = is_stated or is_assay or bool(found.named("antibody"))
        has_more = is_assay or bool(found.named("candidate"))
        if found.named(*_NAMES) and is_sure and has_more and not _names_donors(found):
            return found
    return None


def _names_donors(found: AntibodyTable) -> bool:
    """Whether it is a table of arcs, with a column that only remarks on an antibody."""
    headings = (pair_heading(column.text) for column in found.named(""))
    return any(each.name == "donor" for each in headings) and not found.named(*_OF_AN_ASSAY)


def _column(cell: str, position: int, reading: Reading) -> Heading:
    text = " ".join(cell.split())
    name = reading.name_for(text) if text else None
    column = Heading(text, position=position, stated=bool(name))
    if name == IGNORE:
        return replace(column, thing=IGNORE)
    usual = pair_heading(name or text)
    word = words.squashed(name or text)
    thing = next((thing for thing, form in _FORMS.items() if re.fullmatch(form, word)), "")
    if thing:
        return replace(column, thing=thing)
    if usual.name in ("pair", "candidate"):
        return replace(column, thing="candidate")
    if usual.thing == "mfi_cutoff":
        return replace(column, thing=usual.thing)
    if usual.thing == "unacceptable":
        return replace(column, thing="antibody", unit=usual.unit)
    if usual.thing == "hla" and not usual.role:
        return replace(column, thing="allele", unit=usual.unit)
    return replace(column, label=usual.label, role=usual.role)
