from types import SimpleNamespace

import pytest

from organswap.models.engine import control as module
from organswap.models.engine.control import Control, Share
from organswap.pool import InputError, compiled


def test_compiling_uses_up_neither_a_limit_nor_a_share_of_it(monkeypatch):
    now = 0.0
    monkeypatch.setattr(module, "time", SimpleNamespace(monotonic=lambda: now))

    def pass_a_minute():
        nonlocal now
        now += 60

    whole = Control(10)
    with whole.catching_interrupts():
        now += 2
        half = Share(whole, 0.5)
        with compiled.around_compilation(pass_a_minute, lambda: None):
            assert compiled.kernel(eval("lambda: 1"))() == 1
        now += 1
    assert (whole.remaining, half.remaining, Share(half, 1 / 3).remaining) == (7, 3, 1)
    assert now >= 63


@pytest.mark.parametrize(
    ("given", "name"), [({"time_limit": "10"}, "time_limit"), ({"listener": True}, "progress")]
)
def test_a_wrong_type_is_refused_by_the_name_that_users_know(given, name):
    with pytest.raises(InputError, match=f"{name} must be"):
        Control(**given)
