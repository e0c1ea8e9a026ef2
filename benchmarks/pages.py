"""The time to serve each page of a large programme: ``python -m benchmarks.pages``.

Each page is timed while the server is idle, and again while a search runs in it.
"""

from __future__ import annotations

import argparse
import random
import re
import subprocess
import sys
import tempfile
import time
import urllib.parse
import urllib.request
import warnings
from datetime import date, timedelta
from pathlib import Path

from benchmarks.process import print_header, print_row
from organswap.files import csv_text
from organswap.pool import OrganswapWarning, Search
from organswap.workspace import Workspace
from organswap.workspace.example import invented_pair

PAGES = {
    "Today": "/",
    "People": "/people",
    "A search for people": "/people?q=alder&status=active",
    "A patient": "/patient?id=K2",
    "Editing a patient": "/patient/edit?id=K2",
    "Adding a patient": "/patient/new",
    "Import": "/import",
    "Match runs": "/runs",
    "A new match run": "/runs/new",
    "A match run": "/runs/1",
    "The board": "/exchanges",
    "An exchange": "/exchanges/1",
    "The grid": "/grid?rows=3&columns=3",
    "Reports": "/reports",
    "The audit trail": "/events",
    "Profiles": "/profiles",
    "Pools": "/pools",
    "A pool": "/pool?name=register-run-1",
    "A clearing": "/pool/clearing/1?name=register-run-1",
    "A query": "/sql?q=FROM+register_people",
    "Simulations": "/simulations",
}
LIVER_EVERY = 5
"""One pair in so many needs a liver."""


def make_programme(folder: Path, pairs: int) -> Workspace:
    """A register with one run, half of whose exchanges are approved; and a pool to search in."""
    chance = random.Random(1)
    listed = date.today() - timedelta(100)
    organs = ["kidney" if number % LIVER_EVERY else "liver" for number in range(1, pairs + 1)]
    rows = [
        invented_pair(chance, organ, f"{organ[0].upper()}{number}", listed)
        for number, organ in enumerate(organs, 1)
    ]
    headings = list(dict.fromkeys(heading for row in rows for heading in row))
    sheet = folder / "pairs.csv"
    sheet.write_text(csv_text(headings, ([row.get(each) for each in headings] for row in rows)))
    workspace = Workspace(folder / "programme.duckdb")
    workspace.register.import_sheet(sheet, liver_rule="graft")
    run = workspace.register.run(search=Search(time_limit=20))
    workspace.register.approve([each.id for each in run.exchanges[::2]])
    workspace.generate("hard", organ="liver", pairs=pairs, liver_rule="graft", failure_rate=0.5)
    return workspace


class Browser:
    """Asks a server for pages, with its cookie and the token of its forms."""

    def __init__(self, address: str) -> None:
        self._root = address.partition("/?")[0]
        self._opener = urllib.request.build_opener(
            urllib.request.ProxyHandler({}), urllib.request.HTTPCookieProcessor()
        )
        first = self._opener.open(address).read().decode()
        self._token = re.findall(r'name="_token" value="(.*?)"', first)[0]

    def send(self, page: str, **values: str) -> str:
        """Send a form, and give the page that it leads to."""
        form = urllib.parse.urlencode({"_token": self._token, **values}).encode()
        return str(self._opener.open(self._root + page, form).url).removeprefix(self._root)

    def read(self, page: str) -> str:
        """The text of a page."""
        return str(self._opener.open(self._root + page).read().decode())

    def seconds(self, page: str) -> float:
        """The time from asking for a page to its last byte."""
        start = time.perf_counter()
        self.read(page)
        return time.perf_counter() - start


def measure(browser: Browser, repeats: int) -> None:
    """Print each page's time at first, and its slowest later, when idle and during a search."""
    browser.send("/who", name="Benchmark")
    first = [browser.seconds(page) for page in PAGES.values()]
    idle = [max(browser.seconds(page) for _ in range(repeats)) for page in PAGES.values()]
    asked = {"max_cycle": "5", "first_aim": "children", "second_aim": "fewest-right-lobes"}
    work = browser.send("/pool/clear?name=hard", time_limit="none", alternatives="50", **asked)
    while "Best so far" not in (state := browser.read(f"{work}?state=1")):
        if not state:
            raise SystemExit("the search ended before any page was timed")
        time.sleep(0.5)
    busy = [max(browser.seconds(page) for _ in range(repeats)) for page in PAGES.values()]
    if not browser.read(f"{work}?state=1"):
        raise SystemExit("the search ended before every page was timed")
    print_header("Page", "First visit", "Idle", "During a search")
    for name, *times in zip(PAGES, first, idle, busy, strict=True):
        print_row(name, *(f"{seconds:.2f} s" for seconds in times))
    print_row("The slowest", *(f"{max(times):.2f} s" for times in (first, idle, busy)))


def main() -> None:
    """Make a programme, serve it, and time its pages."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--pairs", type=int, default=1000)
    parser.add_argument("--repeats", type=int, default=3)
    options = parser.parse_args()
    warnings.simplefilter("ignore", OrganswapWarning)
    with tempfile.TemporaryDirectory() as folder:
        database = make_programme(Path(folder), options.pairs).path
        serve = ["serve", "--port", "0", "--no-browser", "--db", str(database)]
        command = [sys.executable, "-m", "organswap.cli", *serve]
        with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
            try:
                assert server.stdout is not None
                address = server.stdout.readline().split()[-1]
                time.sleep(5)  # as long as it takes to open a browser and to type a name
                measure(Browser(address), options.repeats)
            finally:
                server.terminate()


if __name__ == "__main__":
    main()
