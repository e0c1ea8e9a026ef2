"""A pool: candidates, donors and the arcs between them."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from organswap.files.errors import warn
from organswap.files.version import VERSION
from organswap.pool.arcs import Arcs
from organswap.pool.arguments import IdPairs, Ids, array, expect, id_pairs, ids, is_pandas
from organswap.pool.convert.arc_values import changed_arcs
from organswap.pool.convert.listed import from_listed
from organswap.pool.convert.matrices import dense_values, from_labelled, to_matrix
from organswap.pool.display import pool_html
from organswap.pool.origin import Origin, origin_of
from organswap.pool.parts import ALTRUIST as ALTRUIST
from organswap.pool.parts import Parts, not_chosen, row_of
from organswap.pool.people import People
from organswap.pool.wording import counted

if TYPE_CHECKING:
    import networkx as nx
    import pandas as pd
    import polars as pl
    from scipy import sparse

    from organswap.rules.rule import Rule


@dataclass(frozen=True, eq=False, repr=False)
class Pool:
    """Two tables and a graph. A pool is never changed: its methods give a new one.

    A candidate may have several donors, of whom at most one gives, or none. An arc from a donor to
    their own candidate is a direct transplant: a cycle of one.

    Attributes:
        candidates: Those who need an organ.
        donors: Those who offer one, altruists included.
        paired_with: For each donor, the row of their candidate, or -1 for an altruist.
        arcs: Who can give to whom, by row.
        name: What results and reports call the pool.
        details: How the pool was made. It holds only what JSON can.
        version: The version of organswap that drew it or first read it, which storing it and our
            own file formats keep. It is ``None`` if that was before 0.3.0.

    Raises:
        InputError: If the parts do not fit together.
    """

    candidates: People
    donors: People
    paired_with: NDArray[np.int32]
    arcs: Arcs
    name: str = ""
    details: Mapping[str, Any] = field(default_factory=dict)
    version: str | None = VERSION

    def __post_init__(self) -> None:
        advice = "Pool.from_arcs and its like take plain values"
        for name, kind in (("candidates", People), ("donors", People), ("arcs", Arcs)):
            expect(getattr(self, name), kind, name, advice)
        expect(self.name, str, "name")
        paired = array(self.paired_with, "paired_with")
        Parts(self.candidates, self.donors, paired, self.arcs).check()
        object.__setattr__(self, "paired_with", paired.astype(np.int32, copy=False))
        origin_of(self.details)

    @property
    def origin(self) -> Origin:
        """How the pool was made, as typed records: its file, sheet, profile and rules."""
        return origin_of(self.details)

    @property
    def _parts(self) -> Parts:
        return Parts(self.candidates, self.donors, self.paired_with, self.arcs)

    @property
    def altruists(self) -> NDArray[np.int64]:
        """The rows of the donors who have no candidate."""
        return np.flatnonzero(self.paired_with == ALTRUIST)

    @property
    def seed(self) -> int | None:
        """The seed that a generated pool was drawn with, or ``None`` for any other pool."""
        seed = self.details.get("generator", {}).get("seed")
        return None if seed is None else int(seed)

    def candidate_row(self, candidate: object) -> int:
        """Where a candidate is in the pool's arrays.

        Args:
            candidate: Their id.

        Returns:
            Their row, from 0.

        Raises:
            InputError: If the pool has no such candidate.
        """
        return row_of(self.candidates, candidate)

    def donor_row(self, donor: object) -> int:
        """Where a donor is in the pool's arrays.

        Args:
            donor: Their id.

        Returns:
            Their row, from 0.

        Raises:
            InputError: If the pool has no such donor.
        """
        return row_of(self.donors, donor, "donor")

    def without(self, candidates: Ids = (), donors: Ids = (), arcs: IdPairs = ()) -> Pool:
        """The pool less some people and arcs. Each argument is one of them, or many.

        Args:
            candidates: Ids of the candidates who leave, with their donors.
            donors: Ids of the donors or altruists who leave.
            arcs: The arcs to drop, each as ``(donor, candidate)``.

        Returns:
            A pool of the others, in the same order, with the same name and details.

        Raises:
            InputError: If the pool has no such person or arc.
        """
        gone = ids(candidates, "candidates"), ids(donors, "donors"), id_pairs(arcs, "arcs")
        return replace(self, **self._parts.without(*gone)._asdict())

    def subset(
        self,
        candidates: Ids | ArrayLike | None = None,
        donors: Ids | ArrayLike | None = None,
        *,
        altruists: Ids | ArrayLike | None = None,
    ) -> Pool:
        """The pool of some of the people. Each argument is ids, or true or false for each row.

        Args:
            candidates: The candidates who stay. The others leave with their donors. By default all.
            donors: The donors, altruists included, who may stay. By default all.
            altruists: The altruists who may stay, such as ``[]`` for none. By default all.

        Returns:
            A pool of those people, in this pool's order, with the same name and rules.

        Raises:
            InputError: If the pool has no such person, or a mask has the wrong length.
        """
        parts = self._parts
        unpaired = self.donors.take(self.altruists)
        gone_candidates = not_chosen(self.candidates, candidates, "candidate")
        gone_donors = not_chosen(self.donors, donors, "donor")
        gone_donors += not_chosen(unpaired, altruists, "altruist")
        return replace(self, **parts.without(gone_candidates, gone_donors, [])._asdict())

    def with_arcs(
        self,
        *,
        keep: ArrayLike | None = None,
        weights: ArrayLike | Mapping[Any, float] | None = None,
        success_probabilities: ArrayLike | Mapping[Any, float] | None = None,
        attributes: Mapping[str, Any] | None = None,
    ) -> Pool:
        """The same people, with new values on the arcs or with only some of them.

        Each argument is one value for all arcs, an array in the order of this pool's ``arcs``, or
        a matrix of donors by candidates. A matrix of one row gives a value for each candidate, and
        one of one column a value for each donor. What is not given stays as it is.

        Args:
            keep: True for each arc that stays.
            weights: The new weights. A mapping from ``(donor, candidate)``, or a pandas Series with
                that index, changes only those arcs.
            success_probabilities: The new probabilities, from 0 to 1, given likewise.
            attributes: By name, further values, each given likewise. ``None`` drops one. A policy
                reads the attribute ``km`` as ``arc.km``.

        Returns:
            A pool with the same rows, name and details.

        Raises:
            InputError: If the values do not fit the arcs, a weight is not finite, or a probability
                is outside 0 to 1.
        """
        arcs = changed_arcs(self._parts, keep, weights, success_probabilities, attributes)
        return replace(self, arcs=arcs)

    def with_candidates(self, columns: Any) -> Pool:
        """The pool with new attributes of its candidates, or with further candidates.

        The pool's rules decide the arcs that the change bears on. The other arcs stay as they are,
        so one that was dropped does not come back.

        Args:
            columns: By name, one value for everyone, a value for each row, or a mapping from ids
                that changes only those people. Or a table with the column ``id``, in any form that
                ``from_frames`` takes: it changes those whom the pool has, and adds the others.

        Returns:
            A pool with the same name and rules. Whoever was in it has the same row.

        Raises:
            InputError: If a value is bad, or the pool lacks the rules to decide an arc.
        """
        from organswap.pool.convert.people_values import changed_candidates
        from organswap.rules.reapplying import after_change

        return after_change(self, changed_candidates(self._parts, columns))

    def with_donors(self, columns: Any) -> Pool:
        """The pool with new attributes of its donors, or with further donors.

        Arcs follow the change, as in ``with_candidates``.

        Args:
            columns: As in ``with_candidates``. The column ``candidate`` says whom a donor comes
                with, and is ``None`` for an altruist or a bridge donor. New donors need it.

        Returns:
            A pool with the same name and rules. Whoever was in it has the same row.

        Raises:
            InputError: If a value is bad, or the pool lacks the rules to decide an arc.
        """
        from organswap.pool.convert.people_values import changed_donors
        from organswap.rules.reapplying import after_change

        return after_change(self, changed_donors(self._parts, columns))

    def with_rules(
        self, rules: Iterable[Rule] | None = None, *, liver_rule: str | Rule | None = None
    ) -> Pool:
        """The same people under other rules of compatibility.

        What was said of single arcs still holds: one that was forbidden or dropped stays out, and
        one that was forced stays in unless a new rule refuses it. An arc that stays keeps its
        values. A pair whom the rules make compatible gets an arc of its own.

        Args:
            rules: The rules in place of the pool's. In a pool that records none, such as an edge
                list, they decide every arc anew.
            liver_rule: ``weight``, ``graft`` or a rule, in place of the liver rule alone.

        Returns:
            A pool with the same rows and name, which records the new rules.

        Raises:
            InputError: If neither is given, or ``liver_rule`` alone is given and the pool's other
                rules cannot be applied again.
        """
        from organswap.rules.reapplying import under_rules

        return under_rules(self, rules, liver_rule)

    @classmethod
    def from_arcs(
        cls,
        donors: Mapping[Any, Any],
        arcs: Iterable[tuple[Any, ...]],
        candidates: Ids = (),
        name: str = "",
    ) -> Pool:
        """A small pool written out by id.

        Args:
            donors: Each donor's candidate, or ``None`` for an altruist.
            arcs: Each as ``(donor, candidate[, weight[, success probability]])``.
            candidates: Any who have no donor. The others need not be named.
            name: The pool's name.

        Returns:
            The pool.

        Raises:
            InputError: If an arc names someone unknown, is listed twice or has a bad value.
        """
        return cls(*from_listed(donors, arcs, candidates), name)

    @staticmethod
    def from_edges(edges: Any, name: str = "") -> Pool:
        """A pool from an edge list, in which a pair's id names its donor and its candidate.

        An id with ``Altruist`` or ``NDD`` in it is an altruist. Whatever is assumed is issued as
        an ``OrganswapWarning``.

        Args:
            edges: Rows of ``(source, target[, weight[, success probability]])``, as a list or an
                array; or a frame with the headings of an edge list.
            name: The pool's name.

        Returns:
            The pool.

        Raises:
            InputError: If a column is unknown, or an arc is listed twice or has a bad value.
        """
        from organswap.pool.convert.edges import from_edges

        return Pool(*_told(*from_edges(edges)), name)

    def to_frames(self) -> tuple[pl.DataFrame, pl.DataFrame, pl.DataFrame]:
        """The pool as polars frames, with the columns of the SQL views.

        Returns:
            The candidates, the donors and the arcs, each in the pool's own order.

        Raises:
            InputError: If an attribute is named as one of the frames' own columns.
        """
        from organswap.pool.convert.frames import to_frames

        return to_frames(self._parts)

    def to_pandas(self) -> tuple[pd.DataFrame, pd.DataFrame, pd.DataFrame]:
        """The pool as pandas frames.

        Returns:
            The candidates, the donors and the arcs, as ``to_frames`` gives them.

        Raises:
            OrganswapError: If pandas is not installed.
        """
        from organswap.pool.convert.any_frame import in_pandas

        candidates, donors, arcs = map(in_pandas, self.to_frames())
        return candidates, donors, arcs

    @staticmethod
    def from_frames(candidates: Any, donors: Any, arcs: Any, name: str = "") -> Pool:
        """A pool from three tables, such as ``to_frames`` and ``to_pandas`` give.

        Each is a polars or pandas frame, an Arrow table, a DuckDB relation, a mapping of columns
        or a list of rows by name. A pandas index can stand for ``id``.

        Args:
            candidates: The column ``id``. Any others are attributes.
            donors: The columns ``id`` and ``candidate``, which is null for an altruist. Any others
                are attributes.
            arcs: The columns ``donor`` and ``candidate``, and any of ``weight`` and
                ``success_probability``. Any others are attributes.
            name: The pool's name.

        Returns:
            The pool.

        Raises:
            InputError: If a column is missing, or a row is repeated, names someone unknown or has
                a bad value. The message names the table and the row.
        """
        from organswap.pool.convert.frames import from_frames

        return Pool(*from_frames(candidates, donors, arcs), name)

    def to_networkx(self) -> nx.DiGraph:
        """The compatibility graph, in which a node is a pair or an altruist.

        A node is named by its candidate's id, or its altruist's. It has the attributes
        ``altruist`` and ``donor`` (an id), and ``candidate_age``, ``donor_age`` and the like where
        they are known. Further donors are ``donor2`` and so on. An edge has ``weight``, ``donor``
        and, if the pool has them, ``success_probability``.

        Returns:
            A ``DiGraph``; or a ``MultiDiGraph``, if some candidate has several donors.

        Raises:
            OrganswapError: If networkx is not installed.
        """
        from organswap.pool.convert.nx_graphs import to_networkx

        return to_networkx(self._parts, self.name)

    @staticmethod
    def from_networkx(graph: nx.Graph, name: str = "") -> Pool:
        """A pool from a graph in which each node is a pair or an altruist.

        Whatever is assumed or left out is issued as an ``OrganswapWarning``.

        Args:
            graph: What ``to_networkx`` gives, or any other networkx graph. A node whose attribute
                ``altruist`` or ``ndd`` is true is an altruist. Attributes that start ``donor_``
                are the donor's, and others the candidate's. An edge may have ``weight`` and
                ``success_probability``. An undirected edge is an arc each way.
            name: The pool's name. By default the graph's.

        Returns:
            The pool.

        Raises:
            InputError: If an edge is repeated, a value is bad, or an edge that weighs anything
                ends at an altruist.
        """
        from organswap.pool.convert.nx_graphs import from_networkx

        return Pool(*_told(*from_networkx(graph)), name or str(graph.name))

    def to_matrix(self) -> NDArray[np.float64]:
        """The arcs as a plain array.

        Returns:
            The weights, by donor's row and candidate's row, with 0 for no arc.

        Raises:
            InputError: If an arc has the weight 0. ``to_sparse`` can hold that.
        """
        return to_matrix(self._parts)

    @staticmethod
    def from_matrix(
        matrix: ArrayLike,
        paired_with: ArrayLike | None = None,
        *,
        donors: People | Iterable[object] | None = None,
        candidates: People | Iterable[object] | None = None,
        name: str = "",
    ) -> Pool:
        """A pool from a compatibility matrix, in which rows give to columns.

        Args:
            matrix: The weight of each arc, with 0, false or NaN for none. If a pandas frame is
                given alone, a row and a column with the same label are a pair.
            paired_with: For each row, the column of its own candidate, or -1 for an altruist. By
                default the matrix is square, and row ``k`` is the donor of column ``k``.
            donors: Their ids, or another pool's donors. By default numbers from 0.
            candidates: Likewise.
            name: The pool's name.

        Returns:
            The pool.

        Raises:
            InputError: If the matrix is not one of numbers, or the others do not fit its shape.
        """
        if is_pandas(matrix) and paired_with is None and donors is None and candidates is None:
            return Pool(*from_labelled(matrix), name)
        values = dense_values(matrix)
        return Pool.from_sparse(
            values, paired_with, donors=donors, candidates=candidates, name=name
        )

    def to_sparse(self) -> sparse.csr_array:
        """The arcs as a SciPy matrix.

        Returns:
            The weights, by donor's row and candidate's row. An arc of weight 0 is a stored zero.
        """
        from organswap.pool.convert.sparse import to_sparse

        return to_sparse(self._parts)

    @staticmethod
    def from_sparse(
        matrix: sparse.sparray | ArrayLike,
        paired_with: ArrayLike | None = None,
        *,
        donors: People | Iterable[object] | None = None,
        candidates: People | Iterable[object] | None = None,
        name: str = "",
    ) -> Pool:
        """A pool with an arc for each stored entry of a matrix of donors by candidates.

        Args:
            matrix: A SciPy sparse matrix of weights. A stored zero is an arc of weight 0.
            paired_with: For each row, the column of its own candidate, or -1 for an altruist. By
                default the matrix is square, and row ``k`` is the donor of column ``k``.
            donors: Their ids, or another pool's donors. By default numbers from 0.
            candidates: Likewise.
            name: The pool's name.

        Returns:
            The pool.

        Raises:
            InputError: If the matrix is not one of numbers, or the others do not fit its shape.
        """
        from organswap.pool.convert.sparse import from_sparse

        return Pool(*from_sparse(matrix, paired_with, donors, candidates), name)

    def _repr_html_(self) -> str:
        return pool_html(self._parts, self.name, list(map(str, self.origin.notices)))

    def __repr__(self) -> str:
        return (
            f"Pool({self.name!r}: {counted(len(self.candidates), 'candidate')}, "
            f"{counted(len(self.donors), 'donor')} "
            f"of whom {counted(len(self.altruists), 'altruist')}, {counted(len(self.arcs), 'arc')})"
        )


def _told(parts: Parts, notices: list[str]) -> Parts:
    for notice in notices:
        warn(notice)
    return parts
