"""Calls in another process, from wherever users make them."""

import os
import signal
import subprocess
import sys
import time
from functools import partial

import pytest

from organswap.files.processes import Worker, WorkerLostError, call_in_worker

UNGUARDED = """\
import multiprocessing
from organswap.files.processes import call_in_worker

print("started", flush=True)

def double(number):
    print("noise")
    return 2 * number

def apart(number):
    return call_in_worker(lambda: double(number), seconds=600)

print(apart(1))
with multiprocessing.get_context("fork").Pool(1) as daemons:
    print(daemons.apply(apart, [2]))
"""
INTERRUPTED = """\
import os, sys, time
from organswap.files.processes import Worker, send_news

try:
    with Worker() as worker:
        worker.submit(lambda: (send_news(os.getpid()), time.sleep(600)))
        worker.result(hear=lambda process: print(process, flush=True))
except KeyboardInterrupt:
    sys.exit(130)
"""


def test_from_a_script_with_no_guard_and_from_a_daemon(tmp_path):
    (script := tmp_path / "analysis.py").write_text(UNGUARDED)
    (folder := tmp_path / "work").mkdir()
    for shadow in ("signal.py", "loky.py"):
        (folder / shadow).write_text("raise SystemExit('imported from the current folder')")
    done = subprocess.run([sys.executable, script], cwd=folder, capture_output=True, text=True)
    assert (done.stdout.split(), done.stderr) == (["started", "2", "4"], "")


def test_ctrl_c_ends_the_worker_without_a_word():
    with subprocess.Popen(
        [sys.executable, "-c", INTERRUPTED],
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        start_new_session=True,
    ) as parent:
        worker = int(parent.stdout.readline())
        os.killpg(parent.pid, signal.SIGINT)  # as a terminal sends it
        assert (parent.stderr.read(), parent.wait()) == (b"", 130)
    with pytest.raises(ProcessLookupError):
        os.kill(worker, 0)


def test_the_limit_on_time():
    with pytest.raises(TimeoutError):
        call_in_worker(partial(time.sleep, 600), seconds=0.1)


def test_errors_reach_the_caller_and_the_worker_carries_on():
    class UnpicklableError(Exception):
        def __init__(self, one, other):
            super().__init__(f"{one} and {other}")

    def fail():
        raise UnpicklableError(1, 2)

    with Worker(memory=256 << 20, environment={"COLOUR": "red"}) as worker:

        def call(job):
            worker.submit(job)
            return worker.result()

        with pytest.raises(MemoryError):
            call(lambda: len(bytearray(512 << 20)))
        with pytest.raises(RuntimeError, match="UnpicklableError: 1 and 2"):
            call(fail)
        assert call(partial(os.getenv, "COLOUR")) == "red"
        with pytest.raises(WorkerLostError, match="ended with code 9"):
            call(partial(os._exit, 9))
