"""The programme's pages, on the example and on a register that is built through them."""

import io
import re
import shutil
from datetime import date, timedelta

import pytest

from organswap.register import Stamp
from organswap.workspace import Workspace
from tests.cli.running import organswap

MARKUP = "<b>\"x'&"


@pytest.fixture
def coordinator(visitor):
    """A browser whose user has said who they are."""
    visitor.submit(visitor.get("/people"), "who", name="Sam")
    return visitor


@pytest.fixture
def programme(coordinator, example):
    """The same, with the example programme as their own."""
    shutil.copy(example, coordinator.workspace.path)
    return coordinator


def first_in(visitor, state, organ="kidney"):
    exchanges = visitor.workspace.register.exchanges()
    return next(e for e in exchanges if e.state == state and e.steps[0].organ == organ)


def test_the_example_has_something_in_every_state(example):
    register = Workspace(example).register
    states = {exchange.state for exchange in register.exchanges()}
    assert states == {"proposed", "approved", "crossmatched", "scheduled", "done", "cancelled"}
    assert {step.organ for each in register.exchanges() for step in each.steps} == {
        "kidney",
        "liver",
    }
    assert {"approval", "crossmatch", "bridge-donor"} <= {
        task.kind for task in register.attention()
    }


def test_the_example_is_offered_and_kept_apart(coordinator, example):
    assert coordinator.get("/example/people").address == "/"
    shutil.copy(example, coordinator.site.example_path)
    page = coordinator.submit(coordinator.get("/"), "example")
    assert page.address == "/example/"
    assert "Everyone here is invented" in page.text
    board = coordinator.get("/example/exchanges")
    number = re.search(r'value="approve-(\d+)"', board.html)[1]
    assert "was approved" in coordinator.submit(board, f"approve-{number}").text
    assert not coordinator.workspace.path.exists()


def test_nothing_is_shown_or_recorded_until_someone_gives_a_name(visitor, example):
    shutil.copy(example, visitor.workspace.path)
    last = visitor.workspace.register.last_event
    page = visitor.get("/people?q=K01")
    assert "Who is working?" in page.text
    assert visitor.submit(page, "who", name=" ").error("who", "name") == "Fill this in."
    proposed = first_in(visitor, "proposed")
    form = {"_token": visitor.site.form_token}
    assert visitor.client.post(f"/exchanges/{proposed.id}/approve", data=form).status_code == 303
    assert visitor.workspace.register.last_event == last
    assert visitor.submit(page, "who", name="Sam").address == "/people?q=K01"


def test_every_empty_page_says_what_to_do(coordinator):
    for address in ("/people", "/runs", "/runs/new", "/grid", "/reports", "/events"):
        assert "Nobody is in the register yet" in coordinator.get(address).text
    assert "No exchanges yet" in coordinator.get("/exchanges").text


def test_every_kind_of_page_opens_in_the_clinics_words(programme):
    """Follows the links to two pages of each kind."""
    waiting = ["/"]
    seen = {}
    while waiting:
        address = waiting.pop()
        kind = re.sub(r"\d+|=[^&]*", "", address)
        if address in seen.setdefault(kind, set()) or len(seen[kind]) > 1:
            continue
        seen[kind].add(address)
        page = programme.get(address)
        assert page.status == 200, address
        assert "research software" in page.text
        assert not re.search(r"\b(candidate|clearing|arc|altruist)s?\b", page.text, re.I), address
        skipped = ("#", "/static", "/pool", "/policies", "/profiles", "/s", "/patient/why")
        waiting += [
            link for link in page.links if not link.startswith(skipped) and ".x" not in link
        ]
    assert {"/", "/patient?id", "/donor/edit?id", "/runs/", "/exchanges/", "/events/"} <= set(seen)


def test_an_exchange_goes_from_proposal_to_transplants_on_the_board(programme):
    register = programme.workspace.register
    exchange = first_in(programme, "proposed")
    number = exchange.id
    last = register.last_event
    board = programme.submit(programme.get("/exchanges"), f"approve-{number}")
    for position in range(len(exchange.steps)):
        board = programme.submit(board, f"crossmatch-{number}", step=position, result="negative")
    assert register.exchange(number).state == "crossmatched"
    board = programme.submit(board, f"schedule-{number}", day=date.today())
    assert register.exchange(number).state == "scheduled"

    tomorrow = date.today() + timedelta(1)
    refused = programme.submit(board, f"transplant-{number}", step="all", _on=tomorrow)
    assert "That was not done" in refused.text
    assert refused.form(f"transplant-{number}")[1]["_on"] == str(tomorrow)
    programme.submit(board, f"transplant-{number}", step="all")
    assert register.exchange(number).state == "done"
    assert {event.recorded_by for event in register.events(offset=last)} == {"Sam"}


def test_a_cancellation_needs_its_reason(programme):
    number = first_in(programme, "scheduled", "liver").id
    page = programme.submit(programme.get(f"/exchanges/{number}"), f"cancel-{number}")
    assert page.error(f"cancel-{number}", "_reason") == "Fill this in."
    page = programme.submit(page, f"cancel-{number}", _reason="No theatre")
    assert programme.workspace.register.exchange(number).state == "cancelled"
    assert "No theatre" in page.text


def test_a_form_that_is_sent_twice_is_recorded_once(programme):
    register = programme.workspace.register
    last = register.last_event
    page = programme.get("/patient?id=K32")
    for _ in range(2):
        answer = programme.submit(page, "screen")
        assert answer.response.request.method == "GET"
    assert register.last_event == last + 1


def test_a_stale_edit_is_refused_and_a_second_try_undoes_nothing(programme):
    register = programme.workspace.register
    page = programme.get("/patient/edit?id=K32")
    register.edit("K32", {"weight_kg": "55"}, Stamp(by="Alex"))
    page = programme.submit(page, "edit", name="New Name")
    assert "changed since you looked: Alex" in page.text
    assert register.person("K32").values["name"] != "New Name"
    programme.submit(page, "edit")
    values = register.person("K32").values
    assert (values["name"], values["weight_kg"]) == ("New Name", 55)


def test_an_entry_on_an_exchange_that_has_changed_is_refused(programme):
    exchange = first_in(programme, "crossmatched")
    page = programme.get("/exchanges")
    outcome = organswap("register", "cancel", exchange.id, "--db", programme.workspace.path)
    assert outcome.code == 0, outcome.err
    page = programme.submit(page, f"transplant-{exchange.id}", step="all")
    assert "has changed since you looked" in page.text


def test_a_bar_is_explained_in_the_grid_and_lifted_with_a_reason(programme):
    register = programme.workspace.register
    (bar,) = register.bars()
    grid = f"/grid?donors={bar.donor}&patients={bar.candidate}"
    assert "ositive crossmatch" in programme.get(grid).text
    page = programme.get(f"/patient?id={bar.candidate}")
    programme.submit(page, f"lift-{bar.event}", _reason="Repeated, and negative")
    assert "Can give" in programme.get(grid).text


def test_a_mistaken_event_is_struck_out(programme):
    register = programme.workspace.register
    programme.submit(programme.get("/patient?id=K32"), "status", status="died")
    assert register.person("K32").status == "died"
    page = programme.get(f"/events/{register.last_event}")
    programme.submit(page, "correct", _reason="Another patient")
    assert register.person("K32").status == "active"


def test_pairs_are_added_matched_and_explained_with_their_text_as_text(coordinator):
    def add(patient, own, donors, **more):
        values = {"id": patient, "name": MARKUP, "organ": "kidney", "blood_type": own}
        values |= {"donor_id": f"d{patient}", "donor_blood_type": donors}
        values |= {"hla": "A1 A2 B7 B8 DR4 DR7", "donor_hla": "A1 A3 B7 B8 DR1 DR11"}
        return coordinator.submit(coordinator.get("/patient/new"), "add", **values | more)

    page = add("1", "A", "B", donor_weight_kg="heavy")
    assert "heavy" in page.error("add", "donor_weight_kg")
    assert page.form("add")[1]["name"] == MARKUP
    assert not coordinator.workspace.register.last_event
    pages = [add(MARKUP, "A", "B"), add("../2?", "B", "A"), add("3", "O", "AB")]

    run = coordinator.submit(coordinator.get("/runs/new"), "run", max_cycle="2")
    assert "2 transplants proposed" in run.text
    assert "Mismatches at A, B, DR: 1, 0, 2" in run.text
    assert coordinator.workspace.register.settings.max_cycle == 2
    assert "proves the matching optimal" in coordinator.submit(run, "verify").text
    pages += [run, *map(coordinator.get, ("/", "/people", "/grid", "/exchanges/1", "/events"))]
    for page in pages:
        assert MARKUP in page.text
        assert "<b>" not in page.html
    assert all(coordinator.get(link).status == 200 for link in run.links if "?id=" in link)

    why = coordinator.get("/patient/why?id=3")
    assert "blood type" in why.text
    assert "What would help" in why.text
    assert "as of match run 1" in why.text


def test_an_alternative_is_proposed_in_place_of_the_best(programme):
    register = programme.workspace.register
    alternative = register.stored_run().clearing.alternatives[0]
    programme.submit(programme.get("/runs/3"), "propose-1")
    proposed = {each.exchange for each in register.exchanges() if each.state == "proposed"}
    assert set(alternative.added) <= proposed
    assert not set(alternative.dropped) & proposed


def test_a_report_is_written_to_print_or_download(programme):
    ready = programme.submit(programme.get("/reports"), "offer", centre="Riverside")
    view, download = (programme.get(link) for link in ready.links if "/ready/" in link)
    assert "Riverside" in view.text
    assert "attachment" in download.response.headers["Content-Disposition"]
    page = programme.submit(programme.get("/reports"), "history", person="nobody")
    assert "nobody" in page.text
    assert "That was not done" in page.text


SHEET = """\
Pair,Grp,Donor ABO,Status,Organ,Donor
P1,A,B,active,kidney,D1
P2,B,{donors},in the wings,kidney,D2
P3,O,A,active,kidney,D3
"""


def sheet(donors):
    return (io.BytesIO(SHEET.format(donors=donors).encode()), "pairs.csv")


def test_a_sheet_is_mapped_once_mended_and_confirmed(coordinator):
    register = coordinator.workspace.register
    page = coordinator.submit(coordinator.get("/import"), "upload", sheet=sheet("Q"))
    assert "Needs attention" in page.text
    page = coordinator.submit(page, "answers", column_1="candidate_blood_type")
    page = coordinator.submit(page, "answers", status_0="in")
    assert re.search(r"C · Donor ABO .*3 P2 Q ", page.text)
    assert str(coordinator.site.folder) not in page.html
    page = coordinator.submit(page, "again", sheet=sheet("A"))
    page = coordinator.submit(page, "answers", _confirm="yes", date_order="dmy")
    assert "checked again" in page.text
    assert "6 added" in page.text
    assert not register.last_event
    assert "Imported pairs.csv" in coordinator.submit(page, "answers", _confirm="yes").text

    page = coordinator.submit(coordinator.get("/import"), "upload", sheet=sheet("AB"))
    assert "Changed Donor D2 Blood type A AB" in page.text
    register.set_status("P3", "inactive")
    assert "has changed since" in coordinator.submit(page, "answers", _confirm="yes").text
    assert register.person("D2").values["blood_type"] == "A"
