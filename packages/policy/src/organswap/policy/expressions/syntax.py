"""What an expression's text says: its columns, its terms, and whether it could run away.

DuckDB is given these tokens and nothing else, so what is checked here is what runs.
"""

from __future__ import annotations

import re
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from organswap.files.errors import InputError, quoted

SCOPES = ("donor", "candidate", "own", "next_donor", "arc")
AS_OF = "as_of"

_TOKEN = re.compile(
    r"""\s+ | --[^\n]* | /\*.*?\*/
    | ( '(?:[^']|'')*' | "(?:[^"]|"")*" | [^\W\d]\w*
      | (?:\d[\d_]*\.?\d*|\.\d+)(?:[eE][+-]?\d+)?
      | ->>? | !?~~\*? | <@ | @> | \^@ | << | >> | <> | => | [<>!=:]= | !~ | :: | \|\| | && | //
      | \*\* | . )""",
    re.VERBOSE | re.DOTALL,
)
_CLOSES = {"(": ")", "[": "]", "{": "}", "case": "end"}
_TODAY = {"current_date", "current_timestamp", "localtimestamp", "today", "now"}
_QUERIES = {"from", "with", "values", "table", "pivot", "unpivot", "describe", "summarize", "show"}
_UNSTEADY = re.compile(
    r"random|(gen_random_)?uuid(v\d)?|setseed|ago|(get_)?current_\w+|transaction_timestamp"
    r"|txid_current|(next|curr|set)val|getenv|getvariable|pg_\w+|version|in_search_path"
    r"|stats|vector_type|sleep_ms|write_log"
)
"""Functions whose answer can depend on the moment, the machine or the release of DuckDB."""
_CLOCKS = {"current_time", "localtime"}
"""Such functions that SQL calls without brackets."""
_ARITHMETIC = {"+", "-", "*", "/", "//", "%", "^", "**", "::"}
_BOUNDED_WORDS = """
    ( ) , = == <> != < <= > >= and or not is null true false distinct from in between case when then
    else end cast try_cast as int integer bigint double float real boolean bool date varchar text
    coalesce ifnull if abs sign round floor ceil ceiling trunc sqrt exp ln log log2 log10 pow power
    greatest least lower upper trim length contains list_contains starts_with ends_with date_diff
    datediff date_sub date_part extract year month day
"""
_BOUNDED = _ARITHMETIC | set(_BOUNDED_WORDS.split())
"""Words whose cost for a row is small, whatever their arguments."""
_MOST_BOUNDED_TOKENS = 1_000
_MOST_BOUNDED_DEPTH = 6
_MOST_BOUNDED_COPIES = 2


class Column(NamedTuple):
    """A column, such as ``candidate.meld``."""

    scope: str
    name: str

    def __str__(self) -> str:
        plain = self.name.isidentifier()
        return f"{self.scope}.{self.name if plain else _identifier(self.name)}"


Token = str | Column


@dataclass(frozen=True)
class Expression:
    """One SQL expression about one arc, as its author's text and as tokens."""

    text: str
    tokens: tuple[Token, ...]

    @classmethod
    def parse(cls, text: str) -> Expression:
        """Read an expression. Raises ``InputError`` for one that a policy cannot have."""
        words = [word for word in _TOKEN.findall(text) if word]
        if not words:
            raise InputError("the expression is empty")
        tokens = tuple(_with_columns(words))
        _check(tokens)
        return cls(text.strip(), tokens)

    @property
    def columns(self) -> list[Column]:
        """The columns that it mentions, each once."""
        return list(dict.fromkeys(each for each in self.tokens if isinstance(each, Column)))

    @property
    def side(self) -> str:
        """What its value depends on: ``nobody``, ``candidate``, ``donor`` or the whole ``arc``."""
        scopes = {column.scope for column in self.columns}
        if scopes <= {"candidate"}:
            return "candidate" if scopes else "nobody"
        return "donor" if scopes <= {"donor", "own"} else "arc"

    @property
    def ids_named(self) -> list[str]:
        """The ids, if it is only ``candidate.id = '...'`` or ``candidate.id IN (...)``."""
        rest = [each for each in _words(self.tokens[1:]) if not each.startswith("'")]
        if self.tokens[0] != ("candidate", "id") or not set(rest) <= {"=", "in", "(", ",", ")"}:
            return []
        texts = (each for each in self.tokens if isinstance(each, str) and each.startswith("'"))
        return [text[1:-1].replace("''", "'") for text in texts]

    def sql(self, absent: Collection[Column] = ()) -> str:
        """The expression over columns named as ``str(Column)`` names them, or null if absent."""
        words = (
            each if isinstance(each, str) else "NULL" if each in absent else _identifier(str(each))
            for each in self.tokens
        )
        return f"({' '.join(words)})"

    def terms(self) -> list[tuple[str, Expression]]:
        """The signed terms of a sum. Any other expression is its own single term."""
        words = _words(self.tokens)
        depths = _depths(self.tokens)
        last = len(words) - 1
        cuts = []
        for place, word in enumerate(words):
            if depths[place] or word in _CLOSES or word in _CLOSES.values():
                continue
            # At the start, as after an operator, a sign belongs to the term that follows it.
            before = words[place - 1] if place else "+"
            if word in ("+", "-") and before not in _ARITHMETIC and place < last:
                cuts.append(place)
            has_bracket = place < last and words[place + 1] == "("
            is_call = has_bracket and before in _ARITHMETIC and word != "not"
            if not (word in _ARITHMETIC or _is_operand(word) or is_call or before == "::"):
                return [("+", self)]  # this word may bind less tightly than a sum does
        signs = ["+", *(words[cut] for cut in cuts)]
        starts = [0, *(cut + 1 for cut in cuts)]
        ends = [*cuts, len(words)]
        return [
            (sign, Expression(self.text, self.tokens[start:end]))
            for sign, start, end in zip(signs, starts, ends, strict=True)
        ]

    @property
    def is_bounded(self) -> bool:
        """Whether it is sure to take little time and memory for each row."""
        words = _words(self.tokens)
        # DuckDB copies the operand of these, so nesting them makes an expression grow fast.
        copies = sum(
            (word in ("in", "between") and words[place - 1 - (words[place - 1] == "not")] != "")
            or (word == "case" and "when" not in words[place + 1 : place + 3])
            for place, word in enumerate(words)
        )
        return (
            len(words) <= _MOST_BOUNDED_TOKENS
            and max(_depths(self.tokens)) <= _MOST_BOUNDED_DEPTH
            and copies <= _MOST_BOUNDED_COPIES
            and all(word in _BOUNDED or _is_operand(word) or word[0] == "'" for word in words)
        )


def sum_of(terms: Sequence[tuple[str, Expression]]) -> Expression:
    """Signed terms added up, with true as 1."""
    tokens = (
        each for sign, term in terms for each in (sign, "(", *term.tokens, ")", "::", "double")
    )
    return Expression(terms[0][1].text, tuple(tokens))


def _with_columns(words: Sequence[str]) -> Iterator[Token]:
    place = 0
    while place < len(words):
        word, following = _bare(words[place]), words[place + 1 : place + 3]
        if word in SCOPES:
            if len(following) < 2 or following[0] != ".":
                raise InputError(f"{word} needs a column after it, as in candidate.age")
            yield Column(word, _bare(following[1]))
            place += 3
        elif word in _TODAY:
            yield AS_OF
            place += 3 if following == ["(", ")"] else 1
        else:
            yield words[place]
            place += 1


def _check(tokens: Sequence[Token]) -> None:
    words, depths = _words(tokens), _depths(tokens)
    for place, word in enumerate(words):
        if word in ("'", '"'):
            raise InputError(f"a quotation mark ({word}) is not closed")
        if word in (";", "$", "?"):
            raise InputError(f"{word!r} has no place in an expression")
        if len(word) == 1 and not (word.isascii() or word.isalpha()):
            raise InputError(f"{word!r} is no sign of SQL; type plain ones, such as - ' and >=")
        if word in ("select", "over") or (word in _QUERIES and ["(", *words][place] == "("):
            raise InputError(
                f"an expression is about one arc, so it cannot have {word.upper()}: "
                "it reads no table, no file and no other arc"
            )
        name = _bare(word)
        if name in _CLOCKS:
            raise InputError(f"{word} is not allowed, as it can differ from one run to the next")
        if words[place + 1 : place + 2] != ["("]:
            continue
        if _UNSTEADY.fullmatch(name):
            raise InputError(f"{word}() is not allowed, as it can differ from one run to the next")
        if name == "age" and not _has_several_arguments(words, depths, place):
            raise InputError("age() needs two dates, as in age(as_of, candidate.date_listed)")


def _has_several_arguments(words: Sequence[str], depths: Sequence[int], call: int) -> bool:
    """Whether the function whose name is at the place ``call`` is given two arguments or more."""
    closing = depths.index(depths[call], call + 2)
    # DuckDB allows a comma after the last argument, so one just before the bracket does not count.
    inside = range(call + 2, closing - 1)
    return any(words[place] == "," and depths[place] == depths[call] + 1 for place in inside)


def _depths(tokens: Sequence[Token]) -> list[int]:
    """How many brackets and CASEs are around each token."""
    depths, awaited = list[int](), list[str]()
    for word in _words(tokens):
        if word in _CLOSES.values() and (not awaited or awaited.pop() != word):
            raise InputError(f"the expression has {quoted(word.upper())} where it does not belong")
        depths.append(len(awaited))
        if word in _CLOSES:
            awaited.append(_CLOSES[word])
    if awaited:
        raise InputError(f"the expression lacks a closing {quoted(awaited[-1].upper())}")
    return depths


def _words(tokens: Sequence[Token]) -> list[str]:
    """The tokens in lower case, with an empty word for a column."""
    return [each.lower() if isinstance(each, str) else "" for each in tokens]


def _is_operand(word: str) -> bool:
    return word in ("", AS_OF) or word.lstrip(".")[:1].isdigit()


def _bare(word: str) -> str:
    return (word[1:-1].replace('""', '"') if word.startswith('"') else word).lower()


def _identifier(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'
