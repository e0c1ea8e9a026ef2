"""The real server: where it listens, and what others can do while it runs or after it dies."""

import re
import socket
import threading
import urllib.parse
import urllib.request
import webbrowser

from waitress.server import BaseWSGIServer

from organswap.web import serve
from organswap.workspace import Workspace
from tests.cli.running import organswap
from tests.web.server import serving


def test_what_it_confirmed_is_there_for_commands_and_after_a_kill(tmp_path):
    database = tmp_path / "a.duckdb"
    browser = urllib.request.build_opener(
        urllib.request.ProxyHandler({}), urllib.request.HTTPCookieProcessor()
    )
    with serving(database) as (process, address):
        root = re.fullmatch(r"(http://127\.0\.0\.1:\d+)/\?token=[\w-]{32}", address)[1]
        token = re.search(r'name="_token" value="(.*?)"', browser.open(address).read().decode())[1]

        def send(page, **values):
            form = urllib.parse.urlencode({"_token": token, **values}).encode()
            return browser.open(root + page, form).read().decode()

        send("/who", name="Sam")
        assert "was added" in send("/patient/new", id="1", organ="kidney", blood_type="O")
        outcome = organswap("register", "status", "1", "inactive", "--db", database)
        assert outcome.code == 0, outcome.err
        assert "Inactive</span>" in browser.open(f"{root}/people").read().decode()
        assert "was added" in send("/patient/new", id="2", organ="kidney", blood_type="A")
        process.kill()
    assert [each.id for each in Workspace(database).register.people()] == ["1", "2"]


def test_it_listens_on_loopback_and_opens_the_browser_there(tmp_path, monkeypatch):
    opened = []
    done = threading.Event()
    listening = []

    def run(server):
        listening.append(server.socket.getsockname())
        server.task_dispatcher.shutdown()
        done.wait(30)

    monkeypatch.setattr(webbrowser, "open", lambda address: (opened.append(address), done.set()))
    monkeypatch.setattr(BaseWSGIServer, "run", run)
    announced = []
    serve(Workspace(tmp_path / "a.duckdb"), port=0, announce=announced.append)
    ((host, port),) = listening
    assert host == "127.0.0.1"
    assert opened == announced
    assert opened[0].startswith(f"http://127.0.0.1:{port}/?token=")


def test_a_port_in_use_is_one_error(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        outcome = organswap("serve", "--port", port, "--no-browser", "--db", tmp_path / "a.duckdb")
    assert outcome.code == 2
    assert f"port {port} cannot be used" in outcome.err


def test_a_wrong_file_is_refused_before_it_listens(tmp_path):
    (tmp_path / "a.duckdb").write_bytes(b"not a database" * 1000)
    outcome = organswap("serve", "--port", "0", "--no-browser", "--db", tmp_path / "a.duckdb")
    assert (outcome.code, outcome.out) == (2, "")
    assert "not a DuckDB database" in outcome.err
