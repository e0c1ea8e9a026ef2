"""After SIGKILL a register is whole, and has all of an entry or none of it."""

import os
import shutil
import signal
import sys
import time

import pytest

from organswap.register import Register
from organswap.store import register as stored
from tests.cli.running import organswap
from tests.faults.children import Child
from tests.faults.test_kills import kill_at_random

ENTRIES = {
    "import": ["import", "more.csv"],
    "run": ["run"],
    "transplant": ["transplant", "L1a", "L2"],
    "correct": ["correct", 11, "--strike-out", "--reason", "a slip"],
    "erase": ["erase", "L3"],
}


@pytest.fixture(scope="module")
def earlier(tmp_path_factory):
    folder = tmp_path_factory.mktemp("register")
    sheet = "pair,organ,candidate_abo,candidate_weight_kg,donor,donor_abo,donor_weight_kg\n"
    sheet += "L1,liver,A,60,L1a,B,80\nL2,liver,B,60,L2a,A,80\nL3,liver,O,60,L3a,AB,80\n"
    (folder / "pairs.csv").write_text(sheet)
    more = "".join(f"M{k},liver,O,70,M{k}a,A,75\n" for k in range(50))
    (folder / "more.csv").write_text(sheet + more)
    for line in (
        ["import", folder / "pairs.csv"],
        ["run"],
        ["approve", 1],
        ["status", "L3", "died"],
    ):
        assert organswap("register", *line, "--db", folder / "work.duckdb").code == 0
    return folder


def die_before_the_state_is_saved():
    def watch(frame, event, _):
        if event == "call" and frame.f_code is stored.save_state.__code__:
            os.kill(os.getpid(), signal.SIGKILL)

    sys.setprofile(watch)


def story(path):
    register = Register(path)
    register.check()
    return [event.text for event in register.events()], register.database.pool_names()


@pytest.mark.parametrize("entry", ENTRIES)
def test_a_kill_in_mid_entry_or_at_a_random_moment(entry, earlier, tmp_path):
    def fresh():
        shutil.rmtree(tmp_path / "copy", ignore_errors=True)
        return shutil.copytree(earlier, tmp_path / "copy") / "work.duckdb"

    words = [earlier / each if each == "more.csv" else each for each in ENTRIES[entry]]
    arguments = ["register", *words]
    before = story(path := fresh())
    assert Child([*arguments, "--db", path], die_before_the_state_is_saved).outcome() is None
    assert story(path) == before
    start = time.monotonic()
    assert Child([*arguments, "--db", path]).outcome().code == 0
    seconds = time.monotonic() - start
    after = story(path)
    assert after != before
    if entry in ("transplant", "erase"):
        for path in kill_at_random(arguments, fresh, seconds, entry):
            assert story(path) in (before, after)
