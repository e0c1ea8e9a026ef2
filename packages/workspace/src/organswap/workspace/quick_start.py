"""The first thing to try: drawing a pool, clearing it and storing both, in one step."""

from __future__ import annotations

import dataclasses
from dataclasses import dataclass
from itertools import count

from organswap.pool import Clearing, Pool, Question, Search
from organswap.workspace.clearings import Clearings, MatchRun


@dataclass(frozen=True)
class QuickRun(MatchRun):
    """A drawn pool and its clearing, both stored.

    Attributes:
        is_new: False if the same pool already had this very clearing.
    """

    is_new: bool = True


class QuickStart(Clearings):
    """The operation that does a whole study of one pool."""

    def run(
        self,
        organ: str | None = None,
        pairs: int = 1024,
        seed: int = 1,
        *,
        profile: str = "paper",
        question: Question | None = None,
        search: Search | None = None,
        name: str | None = None,
        replace: bool = False,
    ) -> QuickRun:
        """Draw a pool, clear it, and store both in one transaction. Nothing is stored twice.

        Args:
            organ: ``liver``, ``kidney`` or ``both``. By default as ``generate`` has it.
            pairs: How many pairs to draw.
            seed: Decides who is drawn.
            profile: The name of the demographics.
            question: What is asked. By default ``Question()``.
            search: How to look. By default ``Search(seed=seed)``.
            name: The pool's name. By default ``ORGAN-PAIRS-seedN``, with a number after it if
                another pool has that.
            replace: Whether to replace another pool that has the name.

        Returns:
            The pool, under its stored name, and its clearing.

        Raises:
            InputError: An argument is not valid, or the name is taken.
        """
        from organswap.generator import generate
        from organswap.store.names import check_name

        if name is not None:
            check_name("pool", name)
        self.database.check_writable()
        pool = generate(organ, pairs, seed, profile=profile, database=self.database)
        if name is not None and not self.database.holds_pool(name, pool):
            self.database.check_pool_name(name, replace)
        clearing = self.clear(pool, question, search or Search(seed=seed)).clearing
        with self._writing() as database:
            usual = f"{(pool.origin.generator or {})['organ']}-{pairs}-seed{seed}"
            name = name or (usual if replace else self._name_for(pool, usual))
            if not database.holds_pool(name, pool):
                database.save_pool(pool, name, replace=replace)
            earlier = self._stored_as(clearing, name)
            number = earlier or database.save_clearing(name, clearing)
        return QuickRun(dataclasses.replace(pool, name=name), clearing, number, earlier is None)

    def _name_for(self, pool: Pool, usual: str) -> str:
        """The usual name, with a number after it if another pool has it."""
        names = (usual if number == 1 else f"{usual}-{number}" for number in count(1))
        return next(
            name
            for name in names
            if not self.database.has_pool(name) or self.database.holds_pool(name, pool)
        )

    def _stored_as(self, clearing: Clearing, name: str) -> int | None:
        """The number of a stored clearing with the same question and the same answer."""
        for number in self.database.clearing_numbers(name):
            stored = self.database.load_clearing(name, number)
            if stored.question.to_dict() == clearing.question.to_dict() and all(
                getattr(stored, part) == getattr(clearing, part)
                for part in ("settings", "status", "bound", "matching")
            ):
                return number
        return None
