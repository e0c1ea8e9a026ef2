"""What each built-in aim counts, as docs/priorities.md defines it."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from organswap.models.proof.checker.question import CHAIN, CYCLE, Floats, Question, Sum
from organswap.models.proof.measures import LARGEST_NUMBER, no_shapes
from organswap.models.proof.tolerance import Tolerance
from organswap.pool import InputError
from organswap.pool.aims import OBJECTIVES, BuiltIn
from organswap.pool.wording import MEASURES

MOST_WAYS = 20
"""``fewest-long-exchanges`` has a stage for each size, so it takes no larger exchanges."""


@dataclass(frozen=True, eq=False)
class Stage:
    """A sum to maximise. What a result reports under ``measure`` is ``sign`` times that sum."""

    graph: Question
    priority: str
    measure: str
    sum: Sum
    sign: int = 1
    counts_transplants: bool = False

    @cached_property
    def tolerance(self) -> Tolerance:
        """When two of its values count as equal."""
        return Tolerance(self.graph, self.sum)


def objective_stage(graph: Question, name: str) -> Stage:
    """The one stage of an objective."""
    if name not in OBJECTIVES:
        raise InputError(f"unknown objective {name!r}; choose from {', '.join(OBJECTIVES)}")
    return Stage(graph, name, MEASURES[name], _objective(graph, name), 1, name == "transplants")


def built_in_stages(graph: Question, aim: BuiltIn) -> Iterator[Stage]:
    """The stages of a built-in priority, in order."""
    match aim.name:
        case "sensitised":
            counted = _attribute(graph, aim, "cpra") >= aim.threshold
            measure = f"candidates with a cPRA of {100 * aim.threshold:g}% or more"
            yield Stage(graph, aim.text, measure, Sum(receives=counted.astype(np.float64)))
        case "children":
            counted = _attribute(graph, aim, "age") < aim.threshold
            measure = f"candidates under {aim.threshold:g}"
            yield Stage(graph, aim.text, measure, Sum(receives=counted.astype(np.float64)))
        case "meld":
            yield Stage(graph, aim.text, "total MELD", Sum(receives=_meld(graph, aim)))
        case "fewest-right-lobes":
            yield Stage(graph, aim.text, "right lobes", Sum(arcs=-_right_lobes(graph)), -1)
        case "fewest-long-exchanges":
            largest = max(3, graph.max_cycle, graph.max_chain + 1)
            if largest > MOST_WAYS:
                raise InputError(f"the priority {aim.name!r} needs caps below {MOST_WAYS}")
            for ways in range(largest, 2, -1):
                shapes = -_of_size(graph, ways)
                yield Stage(graph, aim.text, f"{ways}-way exchanges", Sum(shapes=shapes), -1)
        case "back-arcs":
            shapes = _of_size(graph, 3) * [0, 1, 2, 3]
            yield Stage(graph, aim.text, "back-arcs", Sum(shapes=shapes))
        case "effective-two-way":
            shapes = _of_size(graph, 2) + _of_size(graph, 3) * [0, 1, 1, 1]
            yield Stage(graph, aim.text, "effective two-way exchanges", Sum(shapes=shapes))
        case _:
            yield objective_stage(graph, aim.name)


def one_if_alike(by_arc: Floats | None) -> Floats:
    """A column of the arcs, or its one number if all arcs have the same. A missing one holds 1."""
    if by_arc is None or not len(by_arc):
        return np.ones(1)
    column = np.asarray(by_arc, np.float64)
    return column[:1].copy() if np.all(column == column[0]) else column


def _objective(graph: Question, name: str) -> Sum:
    weights = graph.pool.arcs.weights if name in ("weight", "expected") else None
    if weights is not None and not np.all(np.abs(weights) <= LARGEST_NUMBER):
        raise InputError(f"an arc has a weight beyond the limit of {LARGEST_NUMBER:g}")
    if name.startswith("expected") and np.any(graph.chances < 1):
        if name != "expected-recourse":
            return Sum(risky=one_if_alike(weights))
        from organswap.models.proof.recourse import Recourse

        return Sum(oracle=Recourse(graph).expected_transplants)
    return Sum(receives=np.ones(graph.candidates)) if weights is None else Sum(arcs=weights)


def _of_size(graph: Question, ways: int) -> Floats:
    """1 for each shape of exchange among so many pairs and altruists."""
    shapes = no_shapes(graph)
    if ways <= graph.longest:
        shapes[CYCLE, ways] = 1
    if ways - 1 <= graph.longest:
        shapes[CHAIN, ways - 1] = 1  # the altruist is one of them, and receives nothing
    return shapes


def _attribute(graph: Question, aim: BuiltIn, name: str) -> Floats:
    """A number for each candidate, or NaN where it is not known."""
    candidates = graph.pool.candidates
    if name in candidates and candidates[name].dtype.kind in "fiu":
        values = np.asarray(candidates[name], np.float64)
        if not np.all(np.isnan(values)):
            return values
    raise InputError(
        f"the priority {aim.name!r} needs the candidates' {name}, which this pool lacks"
    )


def _meld(graph: Question, aim: BuiltIn) -> Floats:
    """Each candidate's MELD. One who needs a kidney counts 0."""
    candidates = graph.pool.candidates
    needs_liver = np.ones(graph.candidates, np.bool_)
    if "organ" in candidates:
        needs_liver = candidates["organ"] != "kidney"
    meld = np.zeros(graph.candidates)
    if needs_liver.any():
        meld[needs_liver] = _attribute(graph, aim, "meld")[needs_liver]
    if not np.all(np.isfinite(meld)):
        raise InputError("the priority 'meld' needs the MELD of every liver candidate")
    return meld


def _right_lobes(graph: Question) -> Floats:
    """1 for each arc whose donor gives a right lobe, be it by the rule or by a policy's choice."""
    from organswap.rules.pool_grafts import GIFTS, graft_rule, risks

    if graft_rule(graph.pool) is None:
        raise InputError("the priority 'fewest-right-lobes' needs a pool made with the graft rule")
    gifts = risks(graph.pool, np.arange(len(graph.heads)), graph.donors)
    return np.where(gifts == GIFTS.index("right lobe"), 1.0, 0.0)
