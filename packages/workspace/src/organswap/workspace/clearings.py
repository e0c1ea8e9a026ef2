"""Clearing pools, and verifying, explaining and reporting the results."""

from __future__ import annotations

import dataclasses
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from organswap.files import check_writable
from organswap.files.errors import InputError, setting, warn
from organswap.pool import Clearing, Explanation, Pool, Question, Search
from organswap.pool.arguments import Id, Ids, expect
from organswap.workspace.base import PathName
from organswap.workspace.pools import OpenedPool, Pools

if TYPE_CHECKING:
    from organswap.models import DonorExplanation, Verdict
    from organswap.models.answering.answer import Choose
    from organswap.policy import Policy

_PAGES = (".html", ".htm")


@dataclass(frozen=True)
class MatchRun:
    """A clearing, with the pool that it is of.

    Attributes:
        pool: The pool, before any withdrawals.
        clearing: The result, which holds its question.
        number: The clearing's number within its pool, if it is stored.
    """

    pool: Pool
    clearing: Clearing
    number: int | None = None


class Clearings(Pools):
    """The operations on clearings."""

    def clear(
        self,
        source: PathName | Pool | OpenedPool,
        question: Question | None = None,
        search: Search | None = None,
        *,
        after: str | int | PathName | Clearing | None = None,
        changes: Mapping[str, Any] | None = None,
        reinstate: Id | Iterable[Id | tuple[Id, Id]] = (),
        lock: Ids = (),
        unlock: Ids = (),
        alternatives: int = 0,
        ties: bool = False,
        certificate: PathName | None = None,
        replace: bool = False,
        store: bool = True,
        _choose: Choose | None = None,
    ) -> MatchRun:
        """Find the best matching of a pool, on its own or after an earlier run.

        A run ``after`` another inherits its question, withdrawals and locks, also when the pool is
        a new sheet. Of the best matchings, it takes one that keeps the most earlier exchanges.

        Args:
            source: A stored pool's name, a pool file, a pool, or what ``open`` gives.
            question: What is asked. By default it is the earlier run's, or else ``Question()``.
            search: How to look. The alternatives get its time limit again.
            after: The run to follow: a clearing; a file that ``clear --json`` printed; a stored
                pool's name, or ``NAME:N``; or the number of one of this pool's clearings.
            changes: Settings to lay over the question, as a command's options are: any of
                ``max_cycle``, ``max_chain``, ``objective``, ``priorities``, ``policy``,
                ``compatible``, ``compatible_by``, ``success_probability``, ``without``,
                ``method`` and ``seeding``.
            reinstate: Inherited withdrawals to lift: ids, and arcs as ``(donor, candidate)``.
            lock: Ids of people whose exchanges in the earlier run must be kept.
            unlock: Ids of people whose exchanges are locked no longer.
            alternatives: How many next best matchings to add.
            ties: Whether to find who is in every best matching, in some, or in none. That gets the
                time limit again.
            certificate: A file to write with the proof of the bound.
            replace: Whether to replace a file of that name.
            store: Whether the clearing of a stored pool is stored too.

        Returns:
            The pool and its clearing, whose notices are also issued as warnings.

        Raises:
            InputError: If there is no such pool or run, settings conflict, or a newly locked
                exchange is no longer possible.
            InfeasibleError: If no matching meets the limits and the locks.
        """
        from organswap.register.following.earlier import read_earlier
        from organswap.register.following.run import Following, match_run

        if question is not None:
            expect(question, Question, "question")
        search = expect(search or Search(), Search, "search")
        if certificate is not None:
            check_writable(certificate, replace)
        opened = self._opened(source)
        name = opened.pool.name if opened.is_stored else None
        earlier: Any = after
        if after is not None and not isinstance(after, Clearing):
            earlier = read_earlier(after, self.database, name)
        following = Following(earlier, reinstate, lock, unlock)
        clearing = match_run(
            opened.pool,
            question,
            search,
            changes or {},
            following,
            alternatives,
            certificate,
            _choose,
        )
        if ties and clearing.ties is None:
            from organswap.models import with_ties

            clearing = with_ties(
                opened.pool, clearing, time_limit=search.time_limit, stop=search.stop
            )
        run = MatchRun(clearing.pool_cleared(opened.pool), self._with_left_behind(opened, clearing))
        return self.save_run(run) if store and opened.is_stored else run

    def lottery(
        self,
        source: PathName | Pool | OpenedPool,
        question: Question | None = None,
        search: Search | None = None,
        **options: Any,
    ) -> MatchRun:
        """Draw one of the best matchings, as ``organswap.models.lottery`` does.

        Args:
            source: A stored pool's name, a pool file, a pool, or what ``open`` gives.
            question: What is asked, as in ``clear``.
            search: How to look. Its seed decides only the draw.
            **options: The keywords of ``organswap.workspace.Workspace``'s ``clear``.

        Returns:
            The pool and the drawn clearing, which has the ``lottery`` and the ``ties``.

        Raises:
            InputError: If there is no such pool or run, or settings conflict.
            InfeasibleError: If no matching meets the limits and the locks.
        """
        from organswap.models.ties.lottery import drawing

        search, draw = drawing(expect(search or Search(), Search, "search"))
        return self.clear(source, question, search, **options, _choose=draw)

    def save_run(self, run: MatchRun) -> MatchRun:
        """Store the clearing of a stored pool.

        Args:
            run: What ``clear`` gave.

        Returns:
            The run, with its number.

        Raises:
            OrganswapError: If its pool is not stored, or the database cannot be written.
        """
        expect(run, MatchRun, "run")
        number = self.database.save_clearing(run.pool.name, run.clearing)
        return dataclasses.replace(run, number=number)

    def stored_run(
        self, source: PathName | Pool | OpenedPool, number: int | None = None
    ) -> MatchRun | None:
        """A stored clearing, whose notices are issued as warnings again.

        Args:
            source: A stored pool's name, or what ``open`` gives.
            number: The clearing's number. By default it is the latest.

        Returns:
            The pool and the clearing; or ``None`` if no number is given and there is no clearing.

        Raises:
            InputError: If there is no such pool, or no clearing of that number.
        """
        from organswap.report import result_notices

        opened = self._opened(source)
        pool = opened.pool
        if not opened.is_stored:
            if number is None:
                return None
            raise InputError(f"{setting('clearing')} names a clearing of a stored pool, not a file")
        if number is None:
            number = max(self.database.clearing_numbers(pool.name), default=None)
        if number is None:
            return None
        clearing = self.database.load_clearing(pool.name, number)
        of_pool = pool.origin.notices  # which were issued as it was opened
        for notice in result_notices(pool, clearing):
            if notice not in of_pool:
                warn(notice)
        return MatchRun(
            clearing.pool_cleared(pool), self._with_left_behind(opened, clearing), number
        )

    def verify(
        self,
        source: PathName | Pool | OpenedPool,
        result: PathName | int | Clearing,
        *,
        certificate: PathName | None = None,
        policy: Policy | PathName | None = None,
        **settings: Any,
    ) -> Verdict:
        """Check that a result answers its question, as ``organswap.models.verify`` does.

        Args:
            source: A stored pool's name, a pool file, a pool, or what ``open`` gives.
            result: A file that ``clear --json`` printed, a stored clearing's number, or a clearing.
            certificate: The file of its proof, to confirm its bound.
            policy: The policy that it must answer: a ``Policy``, its file or a bundled one's name.
            **settings: For a file, the keywords of ``organswap.formats.read_clearing``. A cap
                that is given here overrides the policy's too.

        Returns:
            What has been confirmed, and of which question.

        Raises:
            InvalidMatchingError: If the result is wrong, or answers another policy.
            InputError: If the pool, the result or the certificate cannot be read.
        """
        from organswap.formats import read_clearing
        from organswap.models import verify
        from organswap.models.posing.recalling import require_policy, require_whole_pool
        from organswap.pool.question import as_policy

        pinned = as_policy(policy)
        pool = self._opened(source).pool
        claims: dict[str, Any] = {}
        if isinstance(result, int):
            clearing = self.database.load_clearing(pool.name, result)
        elif isinstance(result, Clearing):
            clearing = result
        else:
            stated = read_clearing(result, pool, **settings)
            clearing = stated.clearing
            claims = {"transplants": stated.transplants, "unmatched": stated.unmatched}
        require_whole_pool(pool, clearing)
        if pinned is not None:
            caps = {name: cap for name, cap in pinned.caps.items() if name not in settings}
            require_policy(clearing.question, pinned, caps)
        return verify(pool, clearing, certificate=certificate, **claims)

    def explain(
        self, run: MatchRun, candidate: Id, *, time_limit: float | None = 60
    ) -> Explanation:
        """Say why a run leaves a candidate unmatched, as ``organswap.models.explain`` does.

        Args:
            run: What ``clear`` or ``stored_run`` gave.
            candidate: The candidate's id.
            time_limit: Seconds for finding what it would cost to match them, or ``None``.

        Returns:
            The reason, or the exchange that matches them.

        Raises:
            InputError: If nobody has that id.
        """
        from organswap.models import explain

        expect(run, MatchRun, "run")
        return explain(run.pool, candidate, run.clearing, time_limit=time_limit)

    def explain_donor(self, run: MatchRun, candidate: Id, donor: Id) -> list[DonorExplanation]:
        """Say why a donor can or cannot give, as ``organswap.models.explain_donor`` does.

        Args:
            run: What ``clear`` or ``stored_run`` gave.
            candidate: The candidate's id.
            donor: The donor's id, or a pair's for each of its donors.

        Returns:
            One explanation for each donor.

        Raises:
            InputError: If nobody has one of the ids.
        """
        from organswap.models import explain_donor

        expect(run, MatchRun, "run")
        return explain_donor(run.pool, candidate, donor, run.clearing)

    def check_report_file(self, path: PathName, *, replace: bool = False) -> None:
        """Refuse now, before a long search, a file that ``report`` would refuse.

        Args:
            path: The file to be written.
            replace: Whether a file of that name may be replaced.

        Raises:
            OrganswapError: If its suffix is unknown, or it cannot be written.
        """
        from organswap.report.exports import SUFFIXES

        if Path(path).suffix.lower() not in (*_PAGES, *SUFFIXES):
            raise InputError(
                "the name must end in .html (a page), .csv or .xlsx (a table), "
                "or .json (UK format)",
                path,
            )
        check_writable(path, replace)

    def report(
        self,
        run: MatchRun,
        path: PathName,
        *,
        replace: bool = False,
        time_limit: float | None = 60,
    ) -> None:
        """Write a run as a page to print, or its matching as a table.

        Args:
            run: What ``clear`` or ``stored_run`` gave.
            path: A page (``.html``), a table (``.csv``, ``.xlsx``) or the UK's JSON (``.json``).
            replace: Whether to replace a file of that name.
            time_limit: Seconds for the page's costs of matching each of the unmatched, or ``None``.

        Raises:
            OrganswapError: If the file's suffix is unknown, or it cannot be written.
        """
        from organswap.report import write_matching, write_report

        expect(run, MatchRun, "run")
        self.check_report_file(path, replace=replace)
        if Path(path).suffix.lower() not in _PAGES:
            write_matching(run.pool, run.clearing, path, replace=replace)
            return
        from organswap.models import explain_unmatched

        explanations = explain_unmatched(run.pool, run.clearing, time_limit=time_limit)
        write_report(run.pool, run.clearing, explanations, path, replace=replace)

    def _opened(self, source: PathName | Pool | OpenedPool) -> OpenedPool:
        if isinstance(source, Pool):
            return OpenedPool(source, is_stored=False)
        return source if isinstance(source, OpenedPool) else self.open(source)

    def _with_left_behind(self, opened: OpenedPool, clearing: Clearing) -> Clearing:
        from organswap.register.following.left_behind import note_left_behind

        if not opened.is_stored:
            return clearing
        return note_left_behind(self.database, opened.pool, clearing)
