"""The pages in a real browser, against a server of our own on this computer."""

import os
import shutil

import pytest

from organswap.workspace import Workspace
from tests.web.server import serving

TABLET = {"width": 768, "height": 1024}
PAGES = (
    *("/", "/people", "/patient?id=K01", "/donor?id=N1", "/patient/new", "/patient/edit?id=L01"),
    *("/import", "/runs", "/runs/new", "/runs/3", "/exchanges", "/exchanges/1", "/grid"),
    *("/reports", "/events", "/profiles", "/profile?name=paper", "/pools", "/sql", "/simulations"),
    "/pool/clearing/1?name=register-run-3",
)
UNNAMED_CONTROLS = """
[...document.querySelectorAll("input:not([type=hidden]), select, textarea")]
    .filter((control) => control.labels.length !== 1).map((control) => control.name)
"""
REPEATED_IDS = """
[...document.querySelectorAll("[id]")].map((each) => each.id)
    .filter((id, position, ids) => ids.indexOf(id) !== position)
"""


@pytest.fixture(scope="module")
def browser():
    names = (os.environ.get("ORGANSWAP_BROWSER"), "chromium", "chromium-browser", "google-chrome")
    program = next(filter(None, map(shutil.which, filter(None, names))), None)
    if program is None:
        reason = "needs Chromium on the PATH, or named by ORGANSWAP_BROWSER"
        if os.environ.get("ORGANSWAP_REQUIRE_BROWSER"):
            pytest.fail(reason)
        pytest.skip(reason)
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program)


@pytest.fixture(scope="module")
def server(browser, example, tmp_path_factory):
    """The address of a server on the example programme, and its workspace."""
    database = shutil.copy(example, tmp_path_factory.mktemp("served") / "a.duckdb")
    with serving(database) as (_, address):
        yield address, Workspace(database)


@pytest.fixture
def page(browser, server):
    """A tab whose user has given their name by keyboard. It must end with no fault logged."""
    address, _ = server
    root = address.partition("/?")[0]
    faults = []
    with browser.new_context(base_url=root, viewport=TABLET) as context:
        page = context.new_page()
        page.set_default_timeout(180_000)  # the first search may compile the solver
        page.on("pageerror", faults.append)
        page.on("console", lambda message: faults.append(message.text))
        page.on("request", lambda sent: sent.url.startswith(root) or faults.append(sent.url))
        page.goto(address)
        assert "token" not in page.url
        for key in ("Tab", "Enter", "Tab", *"Sam", "Enter"):  # past the menu, and into the field
            page.keyboard.press(key)
        page.get_by_text("Working as Sam").wait_for()
        yield page
    assert not faults


def test_each_page_fits_a_tablet_labels_its_fields_and_prints(page):
    for address in PAGES:
        page.emulate_media(media="screen")
        assert page.goto(address).status == 200
        assert page.evaluate("document.documentElement.scrollWidth") <= TABLET["width"], address
        assert page.evaluate(UNNAMED_CONTROLS) == page.evaluate(REPEATED_IDS) == [], address
        page.emulate_media(media="print")
        assert page.get_by_text("is research software").is_visible(), address
        assert not page.get_by_role("link", name="Simulations").is_visible(), address


def test_reloading_and_going_back_record_nothing_and_lose_nothing(page, server):
    register = server[1].register
    last = register.last_event
    page.goto("/patient/edit?id=L01")
    page.get_by_label("Weight in kg").fill("heavy")
    page.keyboard.press("Enter")
    page.wait_for_url("**draft=*")
    page.reload()
    assert page.evaluate("document.activeElement.id") == "errors"
    assert page.get_by_label("Weight in kg").input_value() == "heavy"
    page.get_by_label("Weight in kg").fill("71.5")
    page.keyboard.press("Enter")
    page.get_by_role("status").wait_for()
    page.reload()
    page.go_back()
    assert page.get_by_role("heading", name="Edit patient L01").is_visible()
    page.go_forward()
    assert register.last_event == last + 1


def test_a_match_run_shows_progress_and_its_result_takes_that_pages_place(page, server):
    page.goto("/runs/new")
    page.get_by_role("button", name="Start the match run").click()
    page.get_by_role("button", name="Stop and keep the best matching").wait_for()
    page.get_by_role("heading", name="Match run 4").wait_for()
    assert page.get_by_role("img", name="Cycle:").count() > 0
    page.locator("#unmatched a").first.click()
    page.get_by_text("as of match run 4").wait_for()
    page.go_back()
    page.go_back()
    assert page.url.endswith("/runs/new")
    assert len(server[1].register.runs()) == 4
