"""Simulating an exchange, sweeps of simulations, and the paper's study."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Mapping
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from organswap.pool.arguments import several
from organswap.workspace.base import Operations, PathName

if TYPE_CHECKING:
    import polars as pl

    from organswap.simulation import Run, Scenario, Sweep


@dataclass(frozen=True)
class StoredRun:
    """A simulation that is in the database.

    Attributes:
        name: Its name there.
        run: Its settings and its history.
    """

    name: str
    run: Run


@dataclass(frozen=True)
class SweepTable:
    """A table about the variants of a stored sweep.

    Attributes:
        name: The sweep's name.
        table: A row for each variant and measure.
    """

    name: str
    table: pl.DataFrame


@dataclass(frozen=True)
class Study:
    """What the paper's study found.

    Attributes:
        page: The page that was written, beside the folders ``figures`` and ``data``.
        headlines: The main findings, a sentence each.
    """

    page: Path
    headlines: tuple[str, ...]


class Simulations(Operations):
    """The operations that simulate."""

    def simulate(
        self,
        name: str | None = None,
        scenario: Scenario | None = None,
        *,
        replace: bool = False,
        **settings: Any,
    ) -> StoredRun:
        """Simulate an exchange month by month, and store its history.

        Args:
            name: The run's name. By default ``simulation-1``, ``simulation-2`` and so on.
            scenario: The settings to start from; by default ``Scenario()``.
            replace: Whether it may take the place of a run of that name.
            **settings: The keywords of ``organswap.simulation.simulate``, such as ``preset``,
                ``months`` and ``progress``.

        Returns:
            The run, with its name.

        Raises:
            InputError: The name is taken, or a setting is unknown or not allowed.
        """
        from organswap.simulation import simulate
        from organswap.store import simulations

        if name is not None:
            simulations.check_simulation_name(self.database, name, replace)
        self.database.check_writable()
        run = simulate(scenario, database=self.database, **settings)
        with self._writing() as database:
            name = name or simulations.free_simulation_name(database)
            run.save(database, name, replace=replace)
        return StoredRun(name, run)

    def simulation(self, name: str) -> Run:
        """Read a stored run.

        Args:
            name: The run's name. A sweep's runs are named ``SWEEP:VARIANT:SEED``.

        Returns:
            The run. Its ``pool`` rebuilds the pool of any period.

        Raises:
            InputError: There is no such run.
        """
        from organswap.simulation import Run

        return Run.load(self.database, name)

    def sweep(self, sweep: Sweep | PathName, **options: Any) -> SweepTable:
        """Simulate every scenario of a grid, several times each.

        Each run is stored as it finishes, so a second call carries on where the first stopped.

        Args:
            sweep: What to run, or its TOML file.
            **options: The keywords of ``organswap.simulation.run_sweep``, such as ``workers``.

        Returns:
            The summary that ``run_sweep`` gives.

        Raises:
            InputError: A variant cannot run, or the stored runs have other settings or data.
        """
        from organswap.simulation import Sweep, read_sweep, run_sweep

        planned = sweep if isinstance(sweep, Sweep) else read_sweep(sweep)
        return SweepTable(planned.name, run_sweep(planned, self._prepared(), **options))

    def compare(
        self,
        sweep: PathName,
        *,
        baseline: str | None = None,
        by: str | Iterable[str] = "organ",
        measures: Mapping[str, str] | None = None,
        figure: PathName | None = None,
        replace: bool = False,
        **options: Any,
    ) -> SweepTable:
        """Compare a sweep's variants on paired seeds: transplants, deaths and waiting, by group.

        Args:
            sweep: A stored sweep's name, or a sweep's file, whose missing runs are made first.
            baseline: A variant, or a part such as ``pools=separate``. By default the first.
            by: Any of ``organ``, ``blood_type``, ``pra``, ``meld``, ``age`` and ``sex``, or an
                attribute of your own.
            measures: Further measures by name, in SQL, as ``compare_variants`` takes them.
            figure: A ``.png``, ``.svg`` or ``.pdf`` file in which to draw the differences.
            replace: Whether to write over the figure.
            **options: For the missing runs, the keywords of ``organswap.simulation.run_sweep``.

        Returns:
            The table that ``compare_variants`` gives.

        Raises:
            InputError: There is no such sweep, baseline or grouping.
        """
        from organswap.files import check_writable
        from organswap.report.plots.comparisons import figure_format, write_comparison
        from organswap.simulation import compare_variants, outcomes, read_sweep
        from organswap.simulation.comparison import baselines
        from organswap.store.listings import KINDS

        # Whatever can be refused is refused before the long work.
        outcomes.checked_measures(measures)
        if figure is not None:
            figure_format(figure)
            check_writable(figure, replace)
        name = os.fspath(sweep)
        is_file = Path(name).suffix.lower() == ".toml" or Path(name).is_file()
        if is_file and name not in KINDS["sweep"].names(self.database):
            planned = read_sweep(sweep)
            variants = planned.variants()
            baselines(list(variants), baseline)
            outcomes.require_groupings(several(by), variants.values())
            name = self.sweep(planned, **options).name
        table = compare_variants(name, self.database, baseline=baseline, by=by, measures=measures)
        if figure is not None:
            write_comparison(table, figure, replace=replace)
        return SweepTable(name, table)

    def reproduce(
        self,
        folder: PathName,
        *,
        quick: bool = False,
        workers: int | None = None,
        scheduler: str | None = None,
        replace: bool = False,
        progress: Callable[[str, int, int], None] | None = None,
    ) -> Study:
        """Run the study of Dickerson and Sandholm, and write its figures, data and page.

        The study has a database of its own, in its folder. A second call carries on where the
        first stopped. A folder of an earlier release keeps the design that it began with.

        Args:
            folder: Where to write.
            quick: Whether to run a reduced study, of smaller pools and fewer runs.
            workers: How many local processes make the runs; by default one a core.
            scheduler: The address of a Dask scheduler, whose workers make them instead.
            replace: Whether to discard the study in the folder, and start again.
            progress: Hears a part of the study, how many of its jobs are done, and of how many.

        Returns:
            The page and the main findings.

        Raises:
            InputError: The folder holds something other than this study.
        """
        from organswap.report.study.findings import headlines
        from organswap.report.study.output import write_study
        from organswap.simulation.study.design import FULL, QUICK
        from organswap.simulation.study.runner import claim, run_study
        from organswap.simulation.workers import Workers

        machines = Workers(workers, scheduler)
        machines.check()
        design = claim(Path(folder), QUICK if quick else FULL, replace)
        listener = progress or (lambda part, done, planned: None)
        tables = run_study(Path(folder), design, machines, listener)
        page = write_study(Path(folder), tables, asdict(design))
        return Study(page, tuple(headlines(tables, asdict(design))))
