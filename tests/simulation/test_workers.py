"""Local and Dask workers, when all goes well and when one is lost."""

import os
import socket
import subprocess
import sys
import time
from functools import partial

import pytest

from organswap.pool import InputError, OrganswapError
from organswap.simulation import cluster
from organswap.simulation.workers import Workers
from tests.simulation import jobs
from tests.simulation.conftest import LOOPBACK


@pytest.fixture(params=["local", "dask"])
def where(request):
    if request.param == "local":
        return Workers(2)
    return Workers(scheduler=request.getfixturevalue("scheduler"))


def test_a_lost_worker_costs_only_its_job(where, tmp_path):
    deaths = {"a": 0, "b": 1, "c": 0, "d": 0}
    planned = {name: partial(jobs.note, tmp_path, name, count) for name, count in deaths.items()}
    assert sorted(where.run(planned)) == [(name, name.upper()) for name in deaths]
    assert (tmp_path / "b").read_text() == "xx"
    if where.scheduler is None:  # Dask also repeats a result that was not yet fetched
        assert [(tmp_path / name).read_text() for name in "acd"] == ["x"] * 3


def test_a_job_that_kills_every_worker_is_reported_after_the_rest(where, tmp_path):
    planned = {"bad": partial(jobs.note, tmp_path, "bad", 99)}
    planned["good"] = partial(jobs.note, tmp_path, "good")
    finished = []
    with pytest.raises(OrganswapError, match=r"1 of 2 runs lost their worker.*'bad'"):
        finished.extend(where.run(planned))
    assert finished == [("good", "GOOD")]


def test_a_jobs_error_reaches_the_caller(where):
    with pytest.raises(InputError, match=r"^a\.toml, line 1: no such thing"):
        list(where.run({"a": jobs.refuse}))


def test_workers_do_not_outlive_a_killed_parent(tmp_path):
    os.mkfifo(pipe := tmp_path / "pipe")
    script = (
        "import functools, pathlib, sys\n"
        "from organswap.simulation.workers import Workers\n"
        "from tests.simulation.jobs import linger\n"
        "list(Workers(1).run({'a': functools.partial(linger, pathlib.Path(sys.argv[1]))}))"
    )
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)}
    with (
        subprocess.Popen([sys.executable, "-c", script, pipe], env=environment) as parent,
        pipe.open() as held,
    ):
        parent.kill()
        assert held.read() == ""  # returns only when the worker has gone


def test_a_scheduler_that_does_not_answer(monkeypatch):
    pytest.importorskip("distributed", reason="needs the extra 'cluster'")
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 0.2)
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{silent.getsockname()[1]}"
        with pytest.raises(OrganswapError, match="no Dask scheduler answers at"):
            list(Workers(scheduler=address).run({"a": jobs.refuse}))


def test_a_scheduler_that_goes_away():
    distributed = pytest.importorskip("distributed", reason="needs the extra 'cluster'")
    planned = {"done": partial(str, 1), "slow": partial(time.sleep, 1)}
    from dask import config

    with (
        config.set({"distributed.comm.timeouts.connect": "1s"}),
        distributed.LocalCluster(
            n_workers=1, threads_per_worker=2, processes=False, **LOOPBACK
        ) as doomed,
    ):
        results = Workers(scheduler=doomed.scheduler_address).run(planned)
        assert next(results) == ("done", "1")
        doomed.sync(doomed.scheduler.close)
        with pytest.raises(OrganswapError, match="has gone"):
            next(results)


def test_a_scheduler_needs_the_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(OrganswapError, match=r"organswap\[cluster\]"):
        list(Workers(scheduler="unused").run({"a": jobs.refuse}))
