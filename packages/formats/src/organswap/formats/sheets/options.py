"""How a programme's sheet is read: one record, which can be saved in a file and used again."""

from __future__ import annotations

import datetime
import os
from collections.abc import Callable, Mapping
from dataclasses import MISSING, dataclass, field, fields, replace
from difflib import get_close_matches
from math import inf
from numbers import Integral, Real
from pathlib import Path
from typing import TYPE_CHECKING, Any

from organswap.files import read_text, write_text
from organswap.files.content import StrPath
from organswap.files.errors import InputError, located, quoted
from organswap.pool.arguments import expect, expect_path, several, wrong_type
from organswap.pool.pool import Pool

if TYPE_CHECKING:
    from organswap.rules import HlaTables, Rule

_TEXTS = ("format", "encoding", "worksheet", "organ", "date_order", "crossmatch")
_SWITCHES = ("include_compatible", "cross_organ", "paired_chains")
_FILES = ("donor_file", "arcs", "cpra_from")
_MAPPINGS = {
    "columns": "each heading to its name",
    "statuses": "each value to its meaning",
    "antigens": "each name to its antigens",
}
OWN_DONORS = "pool"
"""What ``cpra_from`` says where a cPRA is computed against the sheet's own donors."""


@dataclass(frozen=True)
class SheetOptions:
    """Everything that a user says about how a sheet is read. What is not said has its default.

    ``first | second`` has the options of both, and the second's where they differ.

    Attributes:
        format: The file's format, where its suffix and content do not tell.
        encoding: For text that is neither Unicode nor Windows-1252, such as ``"cp1250"``.
        worksheet: The sheet of a workbook that has the pairs, if several would do.
        columns: For a heading, the name of the column or attribute that it stands for, or
            ``"ignore"`` to set the column aside.
        organ: ``"liver"`` or ``"kidney"``, where the sheet does not say.
        donor_file: The donors, if they are in a file of their own.
        arcs: A table of arcs to force, forbid or score.
        statuses: For a value of a status column, whether it means ``"in"`` or ``"out"``.
        as_of: The day on which ages are taken from dates of birth. By default today.
        date_order: ``"dmy"`` or ``"mdy"``, for dates such as 03/04/2020.
        liver_rule: ``"weight"`` (the default), ``"graft"``, or a rule.
        crossmatch: ``"virtual"`` (the default), ``"listed"`` or ``"random"``.
        crossmatch_seed: The seed of a random crossmatch. By default 1.
        include_compatible: Whether pairs who are compatible with each other take part.
        cross_organ: Whether paired donors give either organ, unless their row says otherwise.
        antigens: For an HLA name that is not known, the antigens that it stands for, or
            ``"ignore"`` to set it aside.
        set_aside: What may matter and is not to be applied: a sheet by its name, a remark or a
            cell by its text, or the antibodies of someone who is not in the sheet by their id.
        antibodies: Files that have a row for each antibody or bead. A workbook may also have them
            in its sheets.
        mfi_cutoff: The strength from which an antibody counts, for each candidate who has no
            cut-off of their own. By default every antibody counts.
        paired_chains: Whether an antibody to two chains of DQ or DP rules out only the donors who
            may have both.
        cpra_from: Computes each cPRA against ``"pool"``, the sheet's own donors, or against the
            panel of typings in a file.
        hla_tables: The WHO's tables, which make rare alleles exact. It may be a function, which is
            called only if the sheet has HLA. A ``Workspace`` gives those that it has ingested.
            They are not saved with the other options.

    Raises:
        InputError: If an option is of the wrong type.
    """

    format: str | None = None
    encoding: str | None = None
    worksheet: str | None = None
    columns: Mapping[str, str] = field(default_factory=dict)
    organ: str | None = None
    donor_file: StrPath | None = None
    arcs: StrPath | None = None
    statuses: Mapping[str, str] = field(default_factory=dict)
    as_of: datetime.date | None = None
    date_order: str | None = None
    liver_rule: str | Rule | None = None
    crossmatch: str | None = None
    crossmatch_seed: int | None = None
    include_compatible: bool = False
    cross_organ: bool = False
    antigens: Mapping[str, str] = field(default_factory=dict)
    set_aside: tuple[str, ...] = ()
    antibodies: tuple[StrPath, ...] = ()
    mfi_cutoff: float | None = None
    paired_chains: bool = False
    cpra_from: StrPath | None = None
    hla_tables: HlaTables | Callable[[], HlaTables | None] | None = field(
        default=None, compare=False
    )

    def __post_init__(self) -> None:
        for name, value in self.stated().items():
            object.__setattr__(self, name, _checked(name, value))

    def stated(self) -> dict[str, Any]:
        """The options that are not left to their defaults, as keywords of ``read_pool``."""
        stated = {}
        for option in fields(self):
            value = getattr(self, option.name)
            default = {} if option.default is MISSING else option.default
            if type(value) is not type(default) or value != default:
                stated[option.name] = value
        return stated

    def __or__(self, other: SheetOptions) -> SheetOptions:
        if not isinstance(other, SheetOptions):
            return NotImplemented
        changes = other.stated()
        for name in _MAPPINGS:
            changes[name] = {**getattr(self, name), **getattr(other, name)}
        changes["set_aside"] = tuple(dict.fromkeys(self.set_aside + other.set_aside))
        return replace(self, **changes)

    def to_dict(self) -> dict[str, Any]:
        """The stated options as plain values, for JSON.

        Raises:
            InputError: If the liver rule is one of the user's own, which cannot be written down.
        """
        plain = self._with_files(str).stated()
        plain.pop("hla_tables", None)
        for name in plain.keys() & {"set_aside", "antibodies"}:
            plain[name] = list(plain[name])
        if self.as_of is not None:
            plain["as_of"] = self.as_of.isoformat()
        if not isinstance(self.liver_rule, str | None):
            plain["liver_rule"] = _rule_as_table(self.liver_rule)
        return plain

    @classmethod
    def from_dict(cls, plain: Mapping[str, Any]) -> SheetOptions:
        """The options that ``to_dict`` gave, or that some keywords of ``read_pool`` state.

        Args:
            plain: The options by name. One that is ``None`` is not stated.

        Returns:
            The options.

        Raises:
            InputError: If there is no option of some name, or a value is of the wrong type.
        """
        if not isinstance(plain, Mapping):
            raise wrong_type("the options", "names and values", plain)
        names = [option.name for option in fields(cls)]
        for name in plain:
            if name not in names:
                close = get_close_matches(str(name), names, 1)
                hint = f"is {close[0]} meant?" if close else f"the options are {', '.join(names)}"
                raise InputError(f"there is no option {quoted(name)}; {hint}")
        return cls(**{name: value for name, value in plain.items() if value is not None})

    @classmethod
    def of(cls, pool: Pool) -> SheetOptions:
        """The options with which a pool's sheet was read.

        Args:
            pool: Any pool.

        Returns:
            The options. None is stated if the pool has no record of them.
        """
        details = expect(pool, Pool, "pool").details
        return cls.from_dict(details.get("sheet", {}).get("options", {}))

    @classmethod
    def read(cls, path: StrPath) -> SheetOptions:
        """The options in a TOML file.

        Args:
            path: The file. Any file that it names is looked for from the same folder.

        Returns:
            The options.

        Raises:
            InputError: If the file cannot be read, or holds anything but options.
        """
        import tomllib

        expect_path(path)
        with located(path):
            try:
                options = cls.from_dict(tomllib.loads(read_text(path)))
            except (tomllib.TOMLDecodeError, RecursionError) as error:
                raise InputError(f"this is not a TOML file of options: {error}") from None
        return options._with_files(lambda file: Path(path).parent / file)

    def write(self, path: StrPath, replace: bool = False) -> None:
        """Save the options in a TOML file, which can be edited by hand.

        Args:
            path: The file.
            replace: Whether a file of that name may be replaced.

        Raises:
            OrganswapError: If the file exists or cannot be written.
        """
        import tomli_w

        expect_path(path)
        relative = self._with_files(lambda file: _seen_from(Path(path).parent, file))
        write_text(path, tomli_w.dumps(relative.to_dict()), replace)

    def _with_files(self, move: Callable[[StrPath], StrPath]) -> SheetOptions:
        """The options with each file's name changed."""
        stated = self.stated()
        moved: dict[str, Any] = {name: move(stated[name]) for name in _FILES if name in stated}
        if self.cpra_from == OWN_DONORS:
            del moved["cpra_from"]
        return replace(self, antibodies=tuple(map(move, self.antibodies)), **moved)


def tables_of(options: SheetOptions) -> HlaTables | None:
    """The WHO's tables that some options give, if any."""
    given = options.hla_tables
    return given() if callable(given) else given


def _checked(name: str, value: Any) -> Any:
    """An option's value in its one usual form."""
    if name in _TEXTS:
        return expect(value, str, name)
    if name in _SWITCHES:
        # Text is refused, because "no" would count as true.
        if value not in (True, False):
            raise wrong_type(name, "true or false", value)
        return bool(value)
    if name in _FILES:
        expect_path(value, name)
    elif name in _MAPPINGS:
        return _mapping(name, value)
    elif name == "set_aside":
        return tuple(expect(text, str, "each of set_aside") for text in several(value))
    elif name == "antibodies":
        files = tuple(several(value))
        for file in files:
            expect_path(file, "each of antibodies")
        return files
    elif name == "mfi_cutoff":
        if isinstance(value, bool) or not isinstance(value, Real) or not 0 <= float(value) < inf:
            raise wrong_type(name, "an MFI of at least 0", value)
        return float(value)
    elif name == "hla_tables" and not callable(value):
        from organswap.rules import HlaTables

        return expect(value, HlaTables, name)
    elif name == "as_of":
        return _date(value)
    elif name == "liver_rule" and isinstance(value, Mapping):
        return _rule_of_table(value)
    elif name == "crossmatch_seed":
        if not isinstance(value, Integral):
            raise wrong_type(name, "a whole number", value)
        return int(value)
    return value


def _mapping(name: str, given: object) -> dict[str, str]:
    if isinstance(given, Mapping):
        texts = [*given.keys(), *given.values()]
        if all(isinstance(text, str) for text in texts):
            return dict(given)
    raise InputError(f"{name} must map {_MAPPINGS[name]}, as text, not {quoted(given)}")


def _date(given: object) -> datetime.date:
    if isinstance(given, datetime.date):
        return datetime.date(given.year, given.month, given.day)
    try:
        return datetime.date.fromisoformat(str(given))
    except ValueError:
        raise InputError(f"write the date as in 2026-03-31, not {quoted(given)}") from None


def _seen_from(folder: Path, file: StrPath) -> str:
    try:
        return Path(os.path.relpath(file, folder)).as_posix()
    except ValueError:  # on Windows, the two are on different drives
        return str(Path(file).resolve())


def _rule_as_table(rule: Rule) -> dict[str, Any]:
    """A built-in liver rule's name, under ``rule``, and its settings."""
    from organswap.rules.record import LIVER_RULES, record

    (entry,) = record([rule])
    if entry["rule"] not in LIVER_RULES:
        raise InputError("a liver rule of your own cannot be saved among the options")
    del entry["description"]
    return {name: value for name, value in entry.items() if value is not None}


def _rule_of_table(table: Mapping[str, Any]) -> Rule:
    from organswap.rules.record import liver_rule_of

    settings = dict(table)
    kind = type(liver_rule_of(str(settings.pop("rule", ""))))
    try:
        return kind(**settings)
    except TypeError:
        raise InputError(f"the liver rule cannot have the settings {quoted(settings)}") from None
