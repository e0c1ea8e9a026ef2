import json
from pathlib import Path

import pytest

from organswap.formats import read_clearing
from organswap.models import verify
from tests.models.proof.released import POOL, QUESTIONS

ANSWERS = json.loads(Path(__file__).with_name("released-1ff8e05.json").read_text())


@pytest.mark.parametrize("name", QUESTIONS)
def test_a_certificate_of_an_earlier_release_still_proves_its_result(name, tmp_path):
    (tmp_path / "result.json").write_text(json.dumps(ANSWERS[name]["result"]))
    (tmp_path / "proof").write_text(ANSWERS[name]["certificate"])
    result = read_clearing(tmp_path / "result.json", POOL).clearing
    own = {key: QUESTIONS[name].get(key) for key in ("priorities", "constraints")}
    assert verify(POOL, result, certificate=tmp_path / "proof", **own).proven
