"""A small scenario, a policy that matches nobody, and what makes two stored sweeps equal."""

from organswap.pool import Matching
from organswap.simulation import Scenario
from organswap.store.simulations import TABLES

SMALL = Scenario(start_pairs=40, arrivals=8, months=5, liver_share=0.4, time_limit=None)


def nobody(pool, month):
    return Matching()


def histories(database):
    """Each stored run's rows, counted and hashed table by table, apart from times."""
    timeless = "COLUMNS(lambda name: name NOT LIKE '%seconds')"
    found = {}
    with database.reading():
        for table in TABLES:
            for name, *summary in database.rows(
                f"SELECT simulation, count(*), sum(hash(each)) "
                f"FROM (SELECT {timeless} FROM simulation_{table}) each GROUP BY ALL"
            ):
                found.setdefault(name, {})[table] = summary
        names = [name for (name,) in database.rows("SELECT name FROM simulations")]
    assert sorted(names) == sorted(found)
    return found


def in_this_process(workers, jobs):
    """Stands in for ``Workers.run``, whose processes are slow to start."""
    return ((name, job()) for name, job in jobs.items())
