"""From each candidate's antibodies to what a pool keeps: those that count, and a computed cPRA."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import compress

import numpy as np

from organswap.files.errors import setting
from organswap.formats.sheets.options import OWN_DONORS, SheetOptions, tables_of
from organswap.formats.sheets.panel import read_panel
from organswap.pool.attributes import column_of
from organswap.pool.notices import Notice
from organswap.pool.people import People
from organswap.pool.wording import counted
from organswap.rules.antibodies import kidney_donors, share_ruled_out
from organswap.rules.crossmatch import VirtualCrossmatch
from organswap.rules.hla.cells import Antibody, antibodies_in, kept, kept_antibodies
from organswap.rules.hla.profiles import typings
from organswap.rules.phrases import notice_of
from organswap.rules.rule import numbers, texts


def with_cutoffs(candidates: People, options: SheetOptions) -> tuple[People, list[Notice]]:
    """The candidates with the antibodies that count, and the notices of how they were chosen.

    They come with the antibodies of their own cells in ``unacceptable``, and those of any table in
    ``antibodies``. They leave with the names of those that count in the first, and with them all
    in the second, if any has a strength.
    """
    if "unacceptable" not in candidates and "antibodies" not in candidates:
        return candidates, []
    written = zip(texts(candidates, "unacceptable"), texts(candidates, "antibodies"), strict=True)
    # A table's antibodies are already as a pool keeps them, and may be a hundred for each person.
    joined = [
        kept_antibodies(antibodies_in(f"{own} {more}")) if own else more for own, more in written
    ]
    listed = list(map(antibodies_in, joined))
    cutoffs = numbers(candidates, "mfi_cutoff")
    if options.mfi_cutoff is not None:
        cutoffs = np.where(np.isnan(cutoffs), options.mfi_cutoff, cutoffs)
    counting = [
        _names([each for each in own if each.counts(cutoff)], options.paired_chains)
        for own, cutoff in zip(listed, cutoffs.tolist(), strict=True)
    ]
    attributes = candidates.attributes | {"unacceptable": column_of(counting, "text")}
    attributes.pop("antibodies", None)
    if any(each.mfi is not None for own in listed for each in own):
        attributes["antibodies"] = column_of(joined, "text")
    if not np.isnan(cutoffs).all():
        attributes["mfi_cutoff"] = cutoffs
    told = list(_about_cutoffs(candidates, listed, cutoffs.tolist(), options))
    return People(candidates.ids, attributes), told


def crossmatch_for(candidates: People, donors: People, options: SheetOptions) -> VirtualCrossmatch:
    """The virtual crossmatch that the options ask for."""
    rule = VirtualCrossmatch(options.paired_chains)
    tables = tables_of(options) if "hla" in donors or "unacceptable" in candidates else None
    return rule if tables is None else rule.with_tables(tables, [candidates, donors])


def with_cpra(
    candidates: People, donors: People, options: SheetOptions
) -> tuple[People, list[Notice]]:
    """The candidates with the cPRA that their antibodies give, if the options ask for it."""
    if options.cpra_from is None:
        return candidates, []
    if options.cpra_from == OWN_DONORS:
        panel = kidney_donors(donors)
        source = "the sheet's {}"
    else:
        panel = read_panel(options.cpra_from, options)
        source = "a panel of {}"
    weights = panel["count"] if options.cpra_from != OWN_DONORS else None
    shares = share_ruled_out(crossmatch_for(candidates, panel, options), candidates, panel, weights)
    stated = numbers(candidates, "cpra")
    # Where no antibody is listed, a stated cPRA is all that is known.
    unlisted = (texts(candidates, "unacceptable") == "") & (texts(candidates, "antibodies") == "")
    attributes = candidates.attributes | {"cpra": np.where(unlisted & (stated > 0), stated, shares)}
    typed = counted(sum(each.typed for each in typings(panel)), "typed donor")
    text = f"Each cPRA is computed from the unacceptable antigens, against {source.format(typed)}."
    if "cpra" in candidates:
        attributes["stated_cpra"] = stated
        text += " The sheet's own is kept as stated_cpra."
    return People(candidates.ids, attributes), [Notice("computed-cpra", "routine", text)]


def _names(antibodies: list[Antibody], paired_chains: bool) -> str:
    joint = "~" if paired_chains else " "
    words = " ".join(joint.join(map(kept, each.names)) for each in antibodies).split()
    return " ".join(sorted(set(words)))


def _about_cutoffs(
    candidates: People, listed: list[list[Antibody]], cutoffs: list[float], options: SheetOptions
) -> Iterator[Notice]:
    has_cutoff = ~np.isnan(cutoffs)
    if not has_cutoff.any():
        return
    own = ~np.isnan(numbers(candidates, "mfi_cutoff"))
    if options.mfi_cutoff is None:
        text = "An antibody counts from its candidate's own cut-off, and always if they have none."
        text += f" {setting('mfi_cutoff')} states one for the others." * (not own.all())
    else:
        text = f"An antibody counts from {options.mfi_cutoff:,g} MFI"
        text += ", or from its candidate's own cut-off." if own.any() else "."
    yield Notice("mfi-cutoff", "routine", text)
    unmeasured = has_cutoff & [any(each.mfi is None for each in own) for own in listed]
    text = "Antibodies with no sure strength count whatever the cut-off, for candidates {}."
    yield from notice_of("no-strength", "look", text, compress(candidates.ids, unmeasured))
