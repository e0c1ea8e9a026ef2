"""A pool to and from networkx, which is imported only to make a graph."""

from __future__ import annotations

from typing import Any

import numpy as np

from organswap.files.errors import InputError, quoted
from organswap.pool.arguments import optional_library, wrong_type
from organswap.pool.convert.builder import PoolBuilder
from organswap.pool.convert.graphs import MARK, GraphReader, graph_mark, graph_nodes
from organswap.pool.parts import Parts


def to_networkx(parts: Parts, name: str) -> Any:
    """A ``DiGraph``, or a ``MultiDiGraph`` if some candidate has several donors."""
    networkx = optional_library("networkx")
    nodes, homes = graph_nodes(parts)
    kind = networkx.DiGraph if len(set(homes)) == len(homes) else networkx.MultiDiGraph
    graph = kind(name=name, **{MARK: graph_mark(parts)})
    graph.add_nodes_from(nodes.items())
    arcs = parts.arcs
    columns = {"weight": np.ones(len(arcs)) if arcs.weights is None else arcs.weights}
    if arcs.success_probabilities is not None:
        columns["success_probability"] = arcs.success_probabilities
    rows = (np.asarray(each).tolist() for each in (arcs.donors, arcs.candidates, *columns.values()))
    graph.add_edges_from(
        (
            homes[tail],
            parts.candidates.ids[head],
            dict(zip(columns, values, strict=True), donor=parts.donors.ids[tail]),
        )
        for tail, head, *values in zip(*rows, strict=True)
    )
    return graph


def from_networkx(graph: Any) -> tuple[Parts, list[str]]:
    """The pool of any kind of networkx graph, and what was assumed."""
    if not all(hasattr(graph, name) for name in ("nodes", "edges", "is_directed", "graph")):
        raise wrong_type("graph", "a networkx graph", graph)
    builder = PoolBuilder(None, lambda _: "")
    reader, directed = GraphReader(builder), graph.is_directed()
    if MARK in graph.graph:
        reader.mark(graph.graph[MARK])
    ends: list[object] = []
    try:
        for *ends, attributes in graph.nodes(data=True):
            reader.add_node(str(ends[0]), attributes, 0)
        for *ends, attributes in graph.edges(data=True):
            reader.add_edge(str(ends[0]), str(ends[1]), attributes, directed, 0)
    except InputError as error:
        place = ("node " if len(ends) == 1 else "edge ") + " to ".join(map(quoted, ends))
        raise InputError(error.cause, place=place) from None
    return reader.finish()
