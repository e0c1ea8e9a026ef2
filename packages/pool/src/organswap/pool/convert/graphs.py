"""A pool as a graph with attributes, as networkx and GraphML have it.

A node is a candidate with their donors, or an altruist. In a graph of our own, the node attributes
``donor``, ``donor2`` and so on are the donors' ids, and an edge's ``donor`` says which one gives.
"""

from __future__ import annotations

import json
import re
from collections.abc import Iterator, Mapping
from datetime import date
from typing import Any

import numpy as np

from organswap.files.errors import InputError, quoted
from organswap.pool.attributes import KINDS, cells, kinds
from organswap.pool.convert.arc_columns import IGNORE, arc_column, squashed, success_of
from organswap.pool.convert.builder import PoolBuilder
from organswap.pool.convert.pairs import ALTRUIST_NAME, about_direct, some, without_dummies
from organswap.pool.convert.values import as_flag, as_id, as_number
from organswap.pool.parts import ALTRUIST, Parts

MARK = "organswap"
"""The attribute of a graph of our own, which holds the kinds of its people's attributes."""
Attributes = dict[str, Any]

_WHOSE = re.compile(r"(?:(donor)(\d*)|candidate|recipient|patient)[_ ](.+)", re.IGNORECASE)
_DONOR_ID = re.compile(r"donor(\d*)")
_FLAG = re.compile("(?:is)?(?:altruist(?:ic)?|alt|ndd|nondirected)(?:donor)?")
_ROLE_NAMES = ("type", "kind", "role", "nodetype", "vertextype", "label", "name")
_TAKEN = ("id", "candidate", "pool", "row")
"""Names that the frames and the SQL views use themselves."""


def graph_mark(parts: Parts) -> str:
    """The value of ``MARK``."""
    return json.dumps([kinds(parts.candidates.attributes), kinds(parts.donors.attributes)])


def graph_nodes(parts: Parts) -> tuple[dict[str, Attributes], list[str]]:
    """The attributes of each node, and the node of each donor."""
    of_candidates, of_donors = cells(parts.candidates.attributes), cells(parts.donors.attributes)
    nodes: dict[str, Attributes] = {
        name: {"altruist": False, **_known(of_candidates, row, "candidate")}
        for row, name in enumerate(parts.candidates.ids)
    }
    homes, counts = [], dict.fromkeys(nodes, 0)
    for row, (donor, own) in enumerate(zip(parts.donors.ids, parts.paired_with, strict=True)):
        home = donor if own == ALTRUIST else parts.candidates.ids[own]
        while own == ALTRUIST and home in nodes:  # donors and candidates may share ids
            home = f"altruist {home}"
        counts[home] = counts.get(home, 0) + 1
        role = "donor" if counts[home] == 1 else f"donor{counts[home]}"
        nodes.setdefault(home, {"altruist": True}).update(
            {role: donor, **_known(of_donors, row, role)}
        )
        homes.append(home)
    return nodes, homes


class GraphReader:
    """Takes the nodes and edges of a graph, and gives a builder its people and arcs."""

    def __init__(self, builder: PoolBuilder) -> None:
        self._builder = builder
        self.is_ours = False
        """Whether the graph has ``MARK``, whose value a file gives only after the nodes."""
        self._kinds: list[dict[str, str]] = [{}, {}]
        self._donors: dict[str, list[str]] = {}
        self._altruists: list[str] = []
        self._unread: dict[str, None] = {}
        self._meanings: dict[str, str | None] = {}
        self._weighed: set[bool] = set()
        self._undirected = False

    def mark(self, value: object) -> None:
        """Take the graph for one of our own."""
        self.is_ours = True
        try:
            self._kinds = [dict(each) for each in json.loads(str(value))]
            if len(self._kinds) != 2 or any(set(k.values()) - set(KINDS) for k in self._kinds):
                raise ValueError
        except (TypeError, ValueError, RecursionError):
            raise InputError(f"the graph's attribute {MARK!r} is damaged") from None

    def add_node(self, node: str, attributes: Mapping[str, Any], place: int) -> None:
        """List a pair or an altruist."""
        own: Attributes = {}
        donors: dict[str, Attributes] = {} if self.is_ours else {"": {}}
        ids: dict[str, str] = {}
        altruist = _is_altruist(node, attributes)
        for name, value in self._single(attributes):
            if self.is_ours and (numbered := _DONOR_ID.fullmatch(name)):
                ids[numbered[1]] = as_id(value)
                donors.setdefault(numbered[1], {})
            elif (whose := _WHOSE.fullmatch(name)) and whose[1] and (self.is_ours or not whose[2]):
                donors.setdefault(whose[2], {})[_free(whose[3])] = value
            elif whose and not whose[1]:
                own[_free(whose[3])] = value
            elif not _FLAG.fullmatch(squashed(name)):
                (donors.setdefault("", {}) if altruist else own)[_free(name)] = value
        if self.is_ours and not donors and (altruist or "altruist" not in attributes):
            donors[""] = {}  # a node that was added since
        if node in self._donors:
            raise InputError(f"the node {quoted(node)} is listed twice")
        if not altruist:
            self._builder.candidates.add(node, own, place)
        self._donors[node] = [ids.get(number, node) for number in donors]
        self._altruists += [node] if altruist else []
        for donor, values in zip(self._donors[node], donors.values(), strict=True):
            self._builder.add_donor(donor, None if altruist else node, values, place)

    def add_edge(
        self, source: str, target: str, attributes: Mapping[str, Any], directed: bool, place: int
    ) -> None:
        """Add an arc, or one each way."""
        values: Attributes = {}
        for name, value in self._single(attributes):
            if name not in self._meanings:
                self._meanings[name] = arc_column(name)
            meaning = self._meanings[name]
            if meaning is None:
                self._unread[name] = None
            elif meaning != IGNORE and values.setdefault(meaning, value) != value:
                raise InputError(f"the edge has two attributes that stand for its {meaning}")
        if not as_flag(values.get("compatible", True), "compatible"):
            return
        self._weighed.add("weight" in values)
        weight = as_number(values.get("weight", 1.0), "weight")
        chance = as_number(values.get("success_probability", 1.0), "success probability")
        if "failure_probability" in values:
            chance = float(success_of(as_number(values["failure_probability"], "probability")))
        if "success_probability" in values or "failure_probability" in values:
            self._builder.states_chances = True
        self._undirected |= not directed
        ends = [(source, target), *([] if directed or source == target else [(target, source)])]
        for tail, head in ends:
            donor = self._donor(tail, attributes.get("donor"))
            self._builder.add_arc(place, donor, head, weight, chance)

    def finish(self) -> tuple[Parts, list[str]]:
        """The pool, and what was assumed or left out."""
        reached = [node for node in self._altruists if node in self._builder.candidates.codes]
        for node in reached:
            self._builder.candidates.add(node, {}, 0)
        parts = without_dummies(self._builder.finish(*self._kinds), reached)
        notices = [] if self.is_ours else about_direct(parts)
        if self._undirected:
            notices.append("an undirected edge is taken as a swap: an arc each way, of its weight")
        if len(self._weighed) > 1:
            notices.append("some edges have no weight, and are given the weight 1")
        if self._unread:
            notices.append(f"not read, as a pool has no place for it: {some(list(self._unread))}")
        return parts, notices

    def _donor(self, node: str, stated: object) -> str:
        donors = self._donors.get(node, [node])  # an edge may come before its nodes
        if len(donors) == 1:
            return donors[0]
        if stated not in donors:
            raise InputError(
                f"{quoted(node)} has {len(donors)} donors, so an edge from there needs one of "
                "their ids as its attribute 'donor'"
            )
        return str(stated)

    def _single(self, attributes: Mapping[str, Any]) -> Iterator[tuple[str, Any]]:
        for name, value in attributes.items():
            plain = value.item() if isinstance(value, np.generic) else value
            if isinstance(plain, str | int | float | date):
                yield str(name), plain
            elif plain is not None:
                self._unread[str(name)] = None


def _is_altruist(node: str, attributes: Mapping[str, Any]) -> bool:
    words = {squashed(name): value for name, value in attributes.items() if value is not None}
    for name, value in words.items():
        if _FLAG.fullmatch(name):
            return as_flag(value, name)
    roles = [str(words[name]) for name in _ROLE_NAMES if name in words]
    if {role.lower() for role in roles} & {"patient", "recipient", "candidate"}:
        raise InputError(
            f"the node {quoted(node)} is a candidate alone; each node must be a pair or an altruist"
        )
    return any(map(ALTRUIST_NAME.search, [node, *roles]))


def _known(columns: Mapping[str, list[Any]], row: int, role: str) -> Attributes:
    """A person's known attributes. Dates are text, which any graph file can hold."""
    values = {f"{role}_{name}": column[row] for name, column in columns.items()}
    return {k: str(v) if isinstance(v, date) else v for k, v in values.items() if v is not None}


def _free(name: str) -> str:
    return f"node_{name}" if name in _TAKEN else name
