"""The researcher's pages. Each command that one shows is run, and must give the same."""

import io
import shlex
from urllib.parse import urlencode

from organswap.pool import Pool
from tests.cli.running import organswap

MARKUP = "<b>&'x\""


def repeat(command, tmp_path):
    """Run a page's commands on another database, and give that one's path."""
    other = tmp_path / "other.duckdb"
    for line in command.splitlines():
        program, *words, flag, _ = shlex.split(line)
        assert (program, flag) == ("organswap", "--db")
        outcome = organswap(*words, "--db", other)
        assert outcome.code == 0, outcome.err
    return other


def rows(database, query):
    return organswap("sql", query, "--format", "json", "--db", database).json


def test_a_pool_is_drawn_and_cleared_as_its_commands_would(visitor, tmp_path):
    asked = {"name": "my pool", "organ": "both", "pairs": "30", "liver_rule": "graft"}
    pool = visitor.submit(visitor.get("/pools"), "draw", **asked, altruists="2", seed="5")
    assert "Stored the pool my pool." in pool.text
    result = visitor.submit(pool, "clear", max_cycle="2", first_aim="children", alternatives="1")
    assert "Proven best" in result.text
    assert "Alternative 1" in result.text

    other = repeat(f"{pool.command}\n{result.command}", tmp_path)
    for query in ("FROM arcs", "FROM transplants", "FROM clearing_priorities"):
        assert rows(other, query) == rows(visitor.workspace.path, query) != []
    for link in {*pool.links, *result.links}:
        if link.startswith("/pool"):
            assert visitor.get(link).status == 200, link


def test_errors_stand_beside_their_fields_and_keep_what_was_typed(visitor):
    page = visitor.submit(visitor.get("/pools"), "draw", pairs="many", seed="77", replace="yes")
    for again in (page, visitor.get(page.address)):
        assert again.error("draw", "name") == "Fill this in."
        assert again.error("draw", "pairs") == "Type a whole number, such as 3."
        values = again.form("draw")[1]
        assert (values["pairs"], values["seed"], values["replace"]) == ("many", "77", "yes")

    page = visitor.submit(page, "draw", name="a", pairs="5", failure_rate="2")
    assert "from 0 to 1" in page.error("draw", "failure_rate")
    assert page.form("draw")[1]["seed"] == "77"


def test_a_mistake_in_a_policy_is_shown_beside_its_text(visitor):
    visitor.workspace.save_pool(Pool.from_edges([("a", "b"), ("b", "a")]), "two")
    text = "\nmax_cycle = 3\nnonsense = 1\n"
    page = visitor.submit(visitor.get("/pool?name=two"), "clear", policy="own", policy_text=text)
    assert "line 3" in page.error("clear", "policy_text")
    assert page.form("clear")[1]["policy_text"] == text


def test_an_uploaded_pool_keeps_its_text_as_text(visitor):
    edges = 'source,target\n"<b>&\'x""",b\nb,"<b>&\'x"""\n'
    upload = (io.BytesIO(edges.encode()), "edges.csv")
    page = visitor.submit(visitor.get("/pools"), "upload", files=upload, name=MARKUP)
    assert f"Stored the pool {MARKUP}." in page.text
    assert str(visitor.site.folder) not in page.html
    assert not list(visitor.site.folder.iterdir())
    visitor.workspace.clear(MARKUP)
    query = urlencode({"name": MARKUP, "q": "FROM candidates"})
    for address in ("/pools", f"/pool/clearing/1?{query}", f"/sql?{query}"):
        page = visitor.get(address)
        assert MARKUP in page.text
        assert "<b>" not in page.html


def test_sql_is_paged_downloaded_and_refused_in_place(visitor):
    page = visitor.get("/sql?q=SELECT range AS n FROM range(250)&page=3")
    assert "Rows 201 to 250" in page.text
    assert "One row for each stored pool." in page.text
    (download,) = [link for link in page.links if "rows.csv" in link]
    assert visitor.get(download).html.split() == ["n", *map(str, range(250))]

    page = visitor.get("/sql?q=DELETE FROM profiles")
    assert page.status == 400
    assert "can only read" in page.text
    assert ">DELETE FROM profiles</textarea>" in page.html


def test_a_simulation_is_run_and_plotted(visitor, tmp_path):
    asked = {"preset": "paper", "months": "2", "start_pairs": "20", "arrivals": "5"}
    page = visitor.submit(visitor.get("/simulations"), "simulate", **asked)
    plots = [link for link in page.links if ".png" in link]
    assert [visitor.get(link).response.data[1:4] for link in plots] == [b"PNG"] * 2
    query = "FROM simulation_months"
    assert rows(repeat(page.command, tmp_path), query) == rows(visitor.workspace.path, query)


def test_a_profile_is_made_from_an_upload_and_compared(visitor, tmp_path, monkeypatch):
    table = tmp_path / "donors.csv"
    shares = {"O": 0.1, "A": 0.2, "B": 0.3, "AB": 0.4}
    lines = [f"donor,any,blood_type,{value},{share}" for value, share in shares.items()]
    table.write_text("\n".join(["role,organ,attribute,value,probability", *lines]))
    upload = (io.BytesIO(table.read_bytes()), table.name)
    page = visitor.submit(visitor.get("/profiles"), "refresh", files=upload, profile="mine")
    assert "From paper to mine" in page.text
    assert "donor blood_type" in page.text
    assert "AB 40.0%" in visitor.get("/profile?name=mine").text
    monkeypatch.chdir(tmp_path)
    query = "SELECT fingerprint FROM profiles WHERE name = 'mine'"
    assert rows(repeat(page.command, tmp_path), query) == rows(visitor.workspace.path, query)


def test_a_search_is_stopped_and_keeps_its_matching(visitor, real_jobs):
    visitor.workspace.generate("hard", organ="liver", pairs=400, liver_rule="graft")
    asked = {"max_cycle": "6", "first_aim": "fewest-long-exchanges", "time_limit": "none"}
    progress = visitor.send(visitor.get("/pool?name=hard"), "clear", **asked)
    assert "Clearing the pool hard: running" in visitor.get("/pools").text
    result = visitor.submit(progress, "stop")
    assert "The search was stopped." in result.text
    assert visitor.workspace.stored_run("hard").clearing.status == "interrupted"
