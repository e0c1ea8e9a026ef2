import json
import shutil

import pytest

from tests.cli.running import organswap

# Cycles: 007-7 (weight 20), 7-x-y (3), and p-q-r-s (4). The altruist can give to 007 or to p.
ARCS = {
    "d007": {"7": 10},
    "d7": {"007": 10, "<b>x</b>": 1},
    "dx": {"=1+1": 1},
    "dy": {"7": 1},
    "dp": {"q": 1},
    "dq": {"r": 1},
    "dr": {"s": 1},
    "ds": {"p": 1},
    "kind": {"p": 1, "007": 1},
}
OWN = dict(zip(ARCS, ["007", "7", "<b>x</b>", "=1+1", *"pqrs"], strict=False))


@pytest.fixture(scope="session")
def _prepared(tmp_path_factory):
    folder = tmp_path_factory.mktemp("cli")
    donors = {
        donor: {"matches": [{"recipient": to, "score": score} for to, score in arcs.items()]}
        | ({"sources": [OWN[donor]]} if donor in OWN else {"altruistic": True})
        for donor, arcs in ARCS.items()
    }
    (folder / "small.json").write_text(json.dumps({"data": donors}))
    outcome = organswap("import", folder / "small.json", "--db", folder / "organswap.duckdb")
    assert outcome.code == 0, outcome.err
    return folder


@pytest.fixture
def folder(_prepared, tmp_path, monkeypatch):
    """The working folder, with small.json and a database in which that is the pool `small`."""
    shutil.copytree(_prepared, tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    return tmp_path
