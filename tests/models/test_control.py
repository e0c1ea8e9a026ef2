from types import SimpleNamespace

from organswap.models import control as module
from organswap.models.control import Control, Share
from organswap.pool import compiled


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
