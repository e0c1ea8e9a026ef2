"""From refreshed agency files to what changes in a national liver exchange, in SQL.

Draws the same seeds from the paper's demographics and from the files, clears each pool, and asks
the database who gains. Without a folder it reads two small invented files beside this one.

    python examples/refresh.py [FOLDER] [--seeds N] [--db FILE] [--small]
"""

import argparse
from pathlib import Path
from tempfile import TemporaryDirectory

import polars as pl

from organswap.generator import generate
from organswap.ingest import Refresh, ingest
from organswap.models import clear
from organswap.store import Database

INVENTED = Path(__file__).parent / "data/agency"
NATIONAL_PAIRS = 1700

# Pools of one seed share their luck, so each difference is taken within a seed.
WHAT_CHANGES = """
WITH outcomes AS (
    SELECT p.profile, p.seed,
        coalesce(c.blood_type, 'all') AS blood_type,
        100 * count(*) / any_value(p.candidates) AS of_pool,
        100 * count(t.donor) / count(*) AS matched
    FROM pools p
    JOIN candidates c USING (pool)
    LEFT JOIN transplants t ON (t.pool, t.clearing, t.candidate) = (c.pool, 1, c.id)
    WHERE starts_with(p.pool, 'refresh-')
    GROUP BY p.profile, p.seed, ROLLUP (c.blood_type)
)
SELECT blood_type,
    avg(old.of_pool) AS of_pool_before, avg(new.of_pool) AS of_pool_after,
    avg(old.matched) AS matched_before, avg(new.matched) AS matched_after,
    avg(new.matched - old.matched) AS change,
    stddev(new.matched - old.matched) / sqrt(count(*)) AS standard_error
FROM outcomes old JOIN outcomes new USING (seed, blood_type)
WHERE old.profile = 'paper' AND new.profile = 'refreshed'
GROUP BY blood_type ORDER BY of_pool_before DESC
"""
PROOFS = """
SELECT status, count(*) AS clearings, max(bound - objective) AS greatest_gap
FROM clearings WHERE starts_with(pool, 'refresh-') GROUP BY status
"""


def fill(database: Database, folder: Path, pairs: int, seeds: int) -> Refresh:
    """Store the refreshed profile, and for each seed a cleared pool from before and after."""
    refresh = ingest(folder, "refreshed", base="paper", database=database)
    for seed in range(1, seeds + 1):
        for profile in ("paper", "refreshed"):
            name = f"refresh-{profile}-{seed}"
            pool = generate("liver", pairs, seed, name=name, profile=profile, database=database)
            database.save_pool(pool)
            database.save_clearing(name, clear(pool))
    return refresh


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder", type=Path, nargs="?", default=INVENTED, help="agency files")
    parser.add_argument("--seeds", type=int, default=10, help="pools from each profile")
    parser.add_argument("--db", type=Path, help="a new database, to keep for queries of your own")
    parser.add_argument("--small", action="store_true", help="only two seeds of 100 pairs")
    options = parser.parse_args()
    size = (100, 2) if options.small else (NATIONAL_PAIRS, options.seeds)
    with (
        TemporaryDirectory() as scratch,
        pl.Config(tbl_rows=-1, tbl_width_chars=140, float_precision=2),
    ):
        database = Database(options.db or Path(scratch, "refresh.duckdb"))
        refresh = fill(database, options.folder, *size)
        for remark in (*refresh.left_out, *refresh.warnings):
            print(remark)
        print(pl.DataFrame(refresh.shifts).filter(pl.col("organ") != "kidney"))
        print(database.query(WHAT_CHANGES))
        print(database.query(PROOFS))
