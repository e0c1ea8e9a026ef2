"""Downloads, from a server on the loopback interface only."""

import threading
from collections import Counter
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest

from organswap.ingest import download, download_sources
from organswap.pool import InputError, OrganswapError
from tests.cli.running import organswap
from tests.ingest.files import FIXTURES, write_nhanes

CENSUS = "nc-est2025-agesex-res.csv"


class Agency(BaseHTTPRequestHandler):
    def do_GET(self):
        name = self.path.rpartition("/")[2]
        self.server.requests[name] += 1
        fault = self.server.faults.pop(0) if self.server.faults else None
        body = self.server.files[name]
        if fault == "silence":
            self.server.finished.wait()
        elif isinstance(fault, int):
            self.send_error(fault)
        else:
            body = b"\n<!DOCTYPE html><h1>Page not found</h1>" if fault == "page" else body
            self.send_response(200)
            if fault != "half, unannounced":
                self.send_header("Content-Length", str(len(body)))
            self.end_headers()
            self.wfile.write(body[: len(body) // 2] if "half" in str(fault) else body)

    def log_message(self, *arguments):
        pass


@pytest.fixture
def server(tmp_path, monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.setattr(download, "_PAUSE", 0)
    demographics, measures = write_nhanes(tmp_path, 12)
    files = {CENSUS: FIXTURES / "census.csv", "DEMO_L.xpt": demographics, "BMX_L.xpt": measures}
    with ThreadingHTTPServer(("127.0.0.1", 0), Agency) as server:
        server.files = {name: path.read_bytes() for name, path in files.items()}
        server.requests, server.faults, server.finished = Counter(), [], threading.Event()
        server.options = {
            "mirror": f"http://127.0.0.1:{server.server_port}",
            "cache": tmp_path / "cache",
        }
        threading.Thread(target=server.serve_forever, args=(0.01,)).start()
        yield server
        server.finished.set()
        server.shutdown()


def test_addresses():
    census, *nhanes = download.addresses(2010, ["p", "C"])
    assert census.endswith("/2010-2020/national/asrh/nc-est2020-agesex-res.csv")
    for year in (None, 2020, 2025):
        assert download.addresses(year)[0].endswith(f"/2020-2025/national/asrh/{CENSUS}")
    assert [url.partition("/Public/")[2] for url in nhanes] == [
        "2017/DataFiles/P_DEMO.xpt",
        "2017/DataFiles/P_BMX.xpt",
        "2003/DataFiles/DEMO_C.xpt",
        "2003/DataFiles/BMX_C.xpt",
    ]
    with pytest.raises(InputError, match="unknown NHANES cycle 'K'"):
        download.addresses(cycles=["K"])


def test_the_command_fetches_once_and_then_uses_its_cache(server, tmp_path):
    options = [word for name, value in server.options.items() for word in (f"--{name}", value)]
    for name in ("first", "second"):
        made = organswap(
            "ingest", "--download", "--profile", name, *options, "--db", tmp_path / "d"
        )
        assert made.code == 0, made.err
        assert "NHANES 2021-2023, 336 people" in made.out
    assert server.requests == dict.fromkeys(server.files, 1)


def test_passing_faults_are_retried(server):
    server.faults = [503, "half"]
    paths = download_sources(**server.options)
    assert {path.name: path.read_bytes() for path in paths} == server.files
    assert server.requests[CENSUS] == 3


@pytest.mark.parametrize(
    ("faults", "cause"),
    [
        ([404], "not downloaded: the server answered 404"),
        ([500] * 3, "after 3 attempts: the server answered 500"),
        (["silence"] * 3, "after 3 attempts: no answer within 0.1 seconds"),
        (["page"], "a web page, not data"),
        (["half, unannounced"], "cut off"),
    ],
)
def test_a_failed_download_is_refused_and_not_cached(server, faults, cause):
    server.faults = list(faults)
    with pytest.raises(OrganswapError, match=f"{CENSUS}.*{cause}"):
        download_sources(**server.options, timeout=0.1 if "silence" in faults else 30)
    assert server.requests[CENSUS] <= len(faults)
    assert not [path for path in server.options["cache"].rglob("*") if path.is_file()]
