from types import SimpleNamespace

from numba.core import event

from organswap.models import control as module
from organswap.models.control import Control, Share


def test_compiling_uses_up_neither_a_limit_nor_a_share_of_it(monkeypatch):
    now = 0.0
    monkeypatch.setattr(module, "time", SimpleNamespace(monotonic=lambda: now))
    whole = Control(10)
    with whole.catching_interrupts():
        now += 2
        half = Share(whole, 0.5)
        with event.trigger_event("numba:compile"):
            now += 60
        now += 1
    assert (whole.remaining, half.remaining, Share(half, 1 / 3).remaining) == (7, 3, 1)
