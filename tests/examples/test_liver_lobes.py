import runpy
from pathlib import Path

EXAMPLE = Path(__file__).parents[2] / "examples/liver_lobes.py"


def test_the_published_table_is_reproduced_within_sampling_error():
    table = runpy.run_path(str(EXAMPLE))["table"](runs=60)
    assert table.height == 12
    assert table["standard_error"].max() < 0.9
    assert (abs(table["ours"] - table["published"]) < 3 * table["standard_error"]).all(), table
