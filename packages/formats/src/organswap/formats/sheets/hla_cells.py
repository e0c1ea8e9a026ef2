"""A sheet's cells of typings and antibodies, with the user's word on names that we do not know."""

from __future__ import annotations

import re
from collections.abc import Callable
from functools import cached_property
from typing import TypeVar

from organswap.files import unguard
from organswap.files.errors import InputError, quoted, setting
from organswap.formats.sheets import dates
from organswap.formats.sheets.headings import IGNORE
from organswap.formats.sheets.options import SheetOptions, tables_of
from organswap.rules.hla.cells import Antibody, antibodies_in, names_in, plain
from organswap.rules.hla.exact import exact_alleles
from organswap.rules.hla.names import Name, untyped
from organswap.rules.hla.scanning import UnknownNameError

Read = TypeVar("Read")
_ITS_STRENGTH = r"(?: ?[(\[][^()\[\]]*[)\]]| ?= ?[\d.,]*\d)?"


class HlaReader:
    """Reads cells strictly: a name that matches nothing we know is an ``UnknownNameError``.

    ``met`` gathers those names of the option ``antigens`` that were met.
    """

    def __init__(self, options: SheetOptions) -> None:
        self._options = options
        self._meanings = options.antigens
        self.met: dict[str, str] = {}

    def typing(self, cell: str, locus: str = "") -> list[Name]:
        """The names in a cell of a typing. One that is set aside leaves its locus in doubt."""
        found = []
        for name in self._scanned(names_in, cell, locus):
            meant = self._meant(name)
            found += meant or [untyped(name.locus)]
        return found

    def antibodies(self, cell: str, locus: str = "") -> list[Antibody]:
        """The antibodies in a cell."""
        found = []
        for antibody in self._scanned(antibodies_in, cell, locus):
            meant = tuple(each for name in antibody.names for each in self._meant(name))
            if meant == antibody.names:
                found.append(antibody)
            else:
                found += [Antibody((name,), antibody.mfi) for name in meant]
        return found

    def _scanned(self, scan: Callable[[str, str], Read], cell: str, locus: str) -> Read:
        cell = unguard(cell)
        if cell[:1].isdigit() and (dates.is_date(cell) or dates.is_time(cell)):
            raise InputError(
                f"{quoted(cell)} is a date or a time, as a spreadsheet makes of 02:01 or 1/2; "
                "format the column as text, and type the antigens again"
            )
        for word, meaning in self._of_words.items():
            form = rf"(?<![\w*:]){re.escape(plain(word))}(?![\w*:])"
            is_aside = meaning.lower() == IGNORE
            changed = re.sub(
                form + _ITS_STRENGTH * is_aside, "" if is_aside else meaning, plain(cell)
            )
            if changed != plain(cell):
                self.met[word] = meaning
                cell = changed
        try:
            return scan(cell, locus)
        except UnknownNameError as error:
            raise _unknown(error.cause, error.word) from None

    def _meant(self, name: Name) -> list[Name]:
        if name.text in self._of_names:
            word = self._of_names[name.text]
            meaning = self.met[word] = self._meanings[word]
            return [] if meaning.lower() == IGNORE else names_in(meaning)
        if name.known or not name.expressed:
            return [name]
        tables = tables_of(self._options)
        if tables and exact_alleles(tables, [name]):  # of a later release than ours
            return [name]
        raise _unknown(f"{quoted(name.text)} is no HLA antigen that we know", name.text)

    @cached_property
    def _of_names(self) -> dict[str, str]:
        """Those of the user's words that are spelt like one name, by its standard spelling."""
        found = {}
        for word, meaning in self._meanings.items():
            _check_meaning(word, meaning)
            try:
                (name,) = names_in(word)
            except ValueError:
                continue
            found[name.text] = word
        return found

    @cached_property
    def _of_words(self) -> dict[str, str]:
        """The others, which are replaced before a cell is read."""
        names = self._of_names.values()
        return {word: meaning for word, meaning in self._meanings.items() if word not in names}


def _unknown(cause: str, word: str) -> UnknownNameError:
    return UnknownNameError(
        f"{cause}. If it is no slip, say what it stands for with "
        f"{setting('antigens', {word: 'ANTIGENS'})}, or set it aside with "
        f"{setting('antigens', {word: IGNORE})}",
        word,
    )


def _check_meaning(word: str, meaning: str) -> None:
    try:
        names = [] if meaning.lower() == IGNORE else names_in(meaning)
    except InputError:
        names = []
    is_known = bool(names) and all(name.known for name in names)
    if not word.strip() or not (is_known or meaning.lower() == IGNORE):
        raise InputError(
            f"{setting('antigens')} says that {quoted(word)} stands for {quoted(meaning)}; give "
            f"antigens that we know, or {IGNORE}"
        )
