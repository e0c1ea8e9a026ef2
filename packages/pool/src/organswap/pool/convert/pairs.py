"""The people of a graph that only names its vertices: who is paired, and who is an altruist."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from unicodedata import normalize

import numpy as np

from organswap.files.errors import InputError, quoted
from organswap.pool.convert.builder import PoolBuilder
from organswap.pool.parts import Parts
from organswap.pool.people import People

ALTRUIST_NAME = re.compile(r"alt(ru|ur)ist|\bndd|non.?directed", re.IGNORECASE)
_THEN = r"(?:[ _#.:-]+|(?=\d))(.+)"
_ROLES = {
    "donor": re.compile(f"(?:donor|don|d){_THEN}", re.IGNORECASE),
    "candidate": re.compile(
        f"(?:candidate|recipient|patient|cand|rec|pat|pt|c|r|p){_THEN}", re.IGNORECASE
    ),
}
NO_ID = re.compile(r"n/?a|nan|null|none|<na>|[-?]|[+-]?inf|#[a-z/0]+[!?]|#n/a", re.IGNORECASE)
"""What programs write for a missing value. As a vertex, it would join unrelated arcs."""
_AS_FLOAT = re.compile(r"[0-9]{1,15}(?:\.[0-9]*|(?:\.[0-9]*)?[eE]\+?0?[0-9])")
_NAMES_SHOWN = 3


def named_by_role(donors: Iterable[str], candidates: Iterable[str]) -> bool:
    """Whether the donors are all named like ``D1``, and the candidates like ``R1``."""
    for role, names in (("donor", donors), ("candidate", candidates)):
        paired = [name for name in names if not ALTRUIST_NAME.search(name)]
        if not paired or not all(map(_ROLES[role].fullmatch, paired)):
            return False
    return True


def pair_keys(
    donors: Sequence[str], candidates: Sequence[str]
) -> tuple[dict[str, str], dict[str, str]]:
    """The donors and the candidates, altruists aside, by what the names of a pair share."""
    by_role = named_by_role(donors, candidates)
    found: list[dict[str, str]] = []
    for role, names in (("donor", donors), ("candidate", candidates)):
        keys: dict[str, str] = {}
        for name in (name for name in names if not ALTRUIST_NAME.search(name)):
            key = _ROLES[role].sub(r"\1", name, count=1) if by_role else whole(name)
            if keys.setdefault(key, name) != name:
                raise InputError(f"{quoted(keys[key])} and {quoted(name)} name the same {role}")
        found.append(keys)
    givers, takers = found
    if not givers.keys() & takers.keys():  # as when headings are in capitals
        by_case = {key.casefold(): key for key in givers}
        alike = {by_case.get(key.casefold(), key): name for key, name in takers.items()}
        takers = alike if len(alike) == len(takers) and len(by_case) == len(givers) else takers
    return givers, takers


def whole(name: str) -> str:
    """An id, with a whole number that was written as a float put back as it was."""
    is_whole = _AS_FLOAT.fullmatch(name) and float(name).is_integer()
    return str(int(float(name))) if is_whole else name


def finish_pairs(builder: PoolBuilder) -> tuple[Parts, list[str]]:
    """The pool of a builder that was given arcs and no people, and what was assumed."""
    sources, targets = list(builder.donors.codes), list(builder.candidates.codes)
    for roster in (builder.donors, builder.candidates):
        for name in filter(NO_ID.fullmatch, roster.codes):
            with builder.at(roster.first_mentions[roster.codes[name]]):
                raise InputError(f"an id is missing: it is {quoted(name)}")
    donors, candidates = pair_keys(sources, targets)
    named = [name for name in dict.fromkeys(sources + targets) if ALTRUIST_NAME.search(name)]
    if donors and candidates and not named and not donors.keys() & candidates.keys():
        raise InputError(
            f"no id is both a source (such as {quoted(sources[0])}) and a target (such as "
            f"{quoted(targets[0])}), so who is paired with whom is unknown; give a donor and "
            "their own candidate the same id"
        )
    keys = list(donors | candidates)
    _refuse_lookalikes(keys)
    if all(key.isdecimal() for key in keys):
        keys.sort(key=lambda key: (len(key), key))
    for key in keys:
        builder.candidates.add(candidates.get(key, key), {}, 0)
        builder.add_donor(donors.get(key, key), candidates.get(key, key), {}, 0)
    for name in named:
        builder.candidates.add(name, {}, 0)
        builder.add_donor(name, None, {}, 0)
    notices = []
    unlike = (k for k in donors if k in candidates and whole(donors[k]) != whole(candidates[k]))
    if key_shown := next(unlike, None):
        notices.append(
            f"{quoted(donors[key_shown])} is taken to be the donor of "
            f"{quoted(candidates[key_shown])}, and so on by name"
        )
    if named:
        notices.append(f"taken as altruists, by name: {some(named)}")
    elif unreached := [name for key, name in donors.items() if key not in candidates]:
        notices.append(
            f"no arc leads to {some(unreached)}; they are taken as pairs, so if any is an "
            "altruist, put 'Altruist' or 'NDD' in their name"
        )
    parts = without_dummies(builder.finish({}, {}), named)
    parts = parts._replace(
        candidates=People(map(whole, parts.candidates.ids)),
        donors=People(map(whole, parts.donors.ids)),
    )
    return parts, notices + about_direct(parts)


def without_dummies(parts: Parts, altruists: list[str]) -> Parts:
    """The parts less the stand-in candidates of some altruists, whose arcs must weigh nothing."""
    if not altruists:
        return parts
    arcs = parts.arcs
    real = np.isin(arcs.candidates, [parts.candidates.rows[name] for name in altruists])
    if arcs.weights is not None:
        real &= arcs.weights != 0
    if real.any():
        arc = int(np.argmax(real))
        donor, end = parts.donors.ids[arcs.donors[arc]], parts.candidates.ids[arcs.candidates[arc]]
        raise InputError(
            f"the arc from {quoted(donor)} to {quoted(end)} ends at an altruist, "
            "so it must be a dummy arc of weight 0"
        )
    return parts.without(altruists, [], [])


def direct_donors(parts: Parts) -> list[str]:
    """The donors who have an arc to their own candidate."""
    owners = enumerate(zip(parts.donors.ids, parts.paired_with.tolist(), strict=True))
    return [donor for row, (donor, own) in owners if parts.arcs.find(row, own) is not None]


def about_direct(parts: Parts) -> list[str]:
    """A notice of any arcs from a pair to itself."""
    direct = direct_donors(parts)
    notice = "an arc from a pair to itself counts as a direct transplant, a cycle of one"
    return [f"{notice}: {some(direct)}"] if direct else []


def some(names: Sequence[str]) -> str:
    """The first few names, and how many more there are."""
    more = len(names) - _NAMES_SHOWN
    shown = ", ".join(quoted(name, 30) for name in names[:_NAMES_SHOWN])
    return f"{shown} and {more:,} more" if more > 0 else shown


def _refuse_lookalikes(keys: Iterable[str]) -> None:
    """No list of people would show up a slip, which would split one pair into two."""
    seen: dict[str, str] = {}
    for key in keys:
        plain = re.sub(r"(?<!\d)0+(?=\d)|\s", "", normalize("NFKC", key).casefold())
        if any(map(str.isdigit, key)) and seen.setdefault(plain, key) != key:
            raise InputError(
                f"{quoted(seen[plain])} and {quoted(key)} look like one pair; "
                "spell them alike, or further apart"
            )
