import pytest

from organswap.models import clear
from organswap.pool import Pool
from tests.report.awkward import IDS


@pytest.fixture(scope="session")
def awkward_run():
    """Awkward ids in a cycle, in a chain, left out and with no donor who suits."""
    donors = {f"{person} d": person for person in IDS} | {"<i>giver</i>": None}
    ring = [(f"{IDS[k - 1]} d", IDS[k]) for k in range(1, 6)] + [(f"{IDS[5]} d", IDS[0])]
    others = [("<i>giver</i>", IDS[6]), (f"{IDS[0]} d", IDS[7]), (f"{IDS[7]} d", IDS[0])]
    pool = Pool.from_arcs(donors, ring + others, name="</title><b>pool</b>")
    return pool, clear(pool, 6)
