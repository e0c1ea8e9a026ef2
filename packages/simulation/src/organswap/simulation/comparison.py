"""Variants side by side, on the seeds that they share."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from contextlib import ExitStack

import polars as pl

from organswap.files.errors import quoted, warn
from organswap.pool import InputError
from organswap.pool.arguments import expect, several, wrong_type
from organswap.pool.wording import counted
from organswap.simulation import grid, outcomes
from organswap.simulation.releases import warn_of_mixing
from organswap.simulation.run import Run
from organswap.simulation.statistics import summarise
from organswap.simulation.sweep import Sweep
from organswap.store import Database

_ROW = ["variant", "group", "measure"]


def compare_variants(
    variants: str | Sweep | Mapping[str, Iterable[Run]],
    database: Database | None = None,
    *,
    baseline: str | None = None,
    by: str | Iterable[str] = "organ",
    measures: Mapping[str, str] | None = None,
) -> pl.DataFrame:
    """Compare transplants, deaths and waiting between variants, seed by seed.

    Runs of one seed see the same people and luck, so their difference is far less noisy than
    either. Seeds that some variant lacks are left out, with a warning. Runs of several releases
    bring a warning too.

    Args:
        variants: A stored sweep or its name. Or your own runs, as a list for each label.
        database: Where the sweep is stored; by default ``Database()``.
        baseline: The variant that the others are measured against; by default the first. Part of
            a label, such as ``pools=separate`` or ``separate``, measures each variant against the
            one that differs from it only in that part.
        by: What to group candidates by, besides all together: any of ``organ``, ``blood_type``,
            ``pra``, ``meld``, ``age`` and ``sex``, or an attribute of your own. Several are
            crossed, and none gives only all.
        measures: Further measures by name, in SQL. Each is an aggregate over a group's rows of
            ``simulation_candidates``, which also have your attributes and the run's ``months``,
            such as ``sum(months_waited) / 12``. Or it is a query that gives each ``simulation``
            one value, which then stands for all its candidates.

    Returns:
        A row for each ``variant``, ``group`` and ``measure``, which is ``transplanted``,
        ``departed`` (died waiting), ``waiting`` (at the end), ``months_waited`` (the mean over all
        candidates) or one of your own.
        ``mean``, ``low`` and ``high`` are its mean over ``runs`` seeds, with a 95%
        interval from Student's t. ``difference``, ``difference_low`` and ``difference_high`` are
        the same for the variant less its ``baseline``, and null for a baseline itself. One seed
        gives no interval. ``proven`` of the variant's ``clearings`` were proven optimal.

    Raises:
        InputError: There is no such sweep, baseline or grouping, there are fewer than two
            variants, they share no seed, or a measure's SQL is refused.
    """
    own = outcomes.checked_measures(measures)
    names = [*outcomes.MEASURES, *own]
    with ExitStack() as stack:
        if isinstance(variants, str | Sweep):
            sweep = variants.name if isinstance(variants, Sweep) else variants
            source = Database() if database is None else expect(database, Database, "database")
        elif isinstance(variants, Mapping):
            sweep, source = stack.enter_context(outcomes.as_sweep(variants))
        else:
            raise wrong_type("variants", "a sweep, its name, or lists of runs by label", variants)
        runs = outcomes.runs_of(sweep, source)
        counts = outcomes.measured(sweep, source, several(by), own)
        warn_of_mixing(source, sweep)
    labels = runs["variant"].unique(maintain_order=True).to_list()
    against = baselines(labels, baseline)
    runs = _on_shared_seeds(runs, len(labels))
    values = (
        runs.select("variant", "seed")
        .join(counts.select("group").unique(maintain_order=True), how="cross")
        .join(counts, ["variant", "seed", "group"], how="left")
        .with_columns(pl.col("transplanted", "departed", "waiting").fill_null(0))
    )
    proofs = runs.group_by("variant").agg(pl.sum("clearings", "proven"))
    table = (
        summarise(values, _ROW[:2], names)
        .join(against, "variant", how="left")
        .join(_differences(values, against, names), _ROW, how="left")
        .join(proofs, "variant")
    )
    orders = (labels, counts["group"].unique(maintain_order=True).to_list(), names)
    return table.sort(
        pl.col(column).cast(pl.Enum(order)) for column, order in zip(_ROW, orders, strict=True)
    )


def _differences(values: pl.DataFrame, against: pl.DataFrame, measures: list[str]) -> pl.DataFrame:
    gains = (
        values.join(against, "variant")
        .join(values.rename({"variant": "baseline"}), ["baseline", "seed", "group"], suffix="_base")
        .with_columns(pl.col(measure) - pl.col(f"{measure}_base") for measure in measures)
    )
    return summarise(gains, _ROW[:2], measures).select(
        *_ROW, difference="mean", difference_low="low", difference_high="high"
    )


def _on_shared_seeds(runs: pl.DataFrame, variants: int) -> pl.DataFrame:
    shared = runs.filter(pl.len().over("seed") == variants)
    if shared.is_empty():
        raise InputError("the variants share no seed, so no runs can be paired")
    if lacking := runs["seed"].n_unique() - shared["seed"].n_unique():
        warn(f"the comparison leaves out {counted(lacking, 'seed')} that some variant lacks")
    return shared


def baselines(labels: list[str], baseline: str | None) -> pl.DataFrame:
    """The ``baseline`` of each ``variant`` that is not its own."""
    if len(labels) < 2:
        raise InputError(
            f"a comparison needs two variants or more, and there is {len(labels) or 'none'}"
        )
    baseline = labels[0] if baseline is None else expect(baseline, str, "baseline")
    if baseline in labels:
        found = dict.fromkeys(labels, baseline)
    else:
        points = {label: grid.parts(label) for label in labels}
        wanted = grid.parts(baseline.strip())
        axes = {axis for point in points.values() for axis in point if point[axis] == baseline}
        if len(axes) == 1:
            wanted = {axes.pop(): baseline}
        named = {frozenset(point.items()): label for label, point in points.items()}
        found = {
            label: named.get(frozenset((point | wanted).items()), "")
            for label, point in points.items()
        }
        if not all(found.values()):
            known = "; ".join(labels[:8]) + "; ..." * (len(labels) > 8)
            raise InputError(
                f"the baseline {quoted(baseline)} is no variant, nor a part of each; "
                f"the variants are {known}"
            )
    pairs = [(label, other) for label, other in found.items() if label != other]
    return pl.DataFrame(pairs, schema={"variant": pl.String, "baseline": pl.String}, orient="row")
