import json

import pytest

from organswap.store import Database
from tests.cli.running import organswap

pytestmark = pytest.mark.usefixtures("folder")


@pytest.mark.parametrize(
    ("options", "objective"),
    [
        ("", 6),
        ("--max-chain 0", 3),
        ("--max-cycle 2 --max-chain 0", 2),
        ("--max-cycle 4 --max-chain 0", 7),
        ("--max-cycle none --max-chain none --time-limit none", 8),
        ("--objective weight", 23),
        ("--objective expected --success-probability 0.5 --max-chain 1", 5.5),
        ("--method edge", 6),
        ("--seeding uniform --seed 5", 6),
        ("--without q", 4),
        ("--without-donor kind", 3),
        ("--without-arc dy,7 --without-arc dq,r", 4),
    ],
)
def test_options_reach_the_clearer(options, objective):
    result = organswap("clear", "small.json", "--json", *options.split()).json
    assert (result["status"], result["objective"]) == ("optimal", objective)
    assert result["bound"] == pytest.approx(objective)


def test_json_keeps_the_files_ids_and_no_database_is_written(folder):
    result = organswap("clear", "small.json", "--json", "--db", "new.duckdb").json
    assert (result["cycles"], result["chains"]) == ([["7", "<b>x</b>", "=1+1"]], [["kind", *"pqr"]])
    assert (result["transplants"], result["clearing"]) == (6, None)
    assert not (folder / "new.duckdb").exists()


def test_a_stored_pools_clearings_are_stored_with_what_they_did_without():
    assert organswap("clear", "small", "--json").json["clearing"] == 1
    assert organswap("clear", "small", "--json", "--no-store").json["clearing"] is None
    text = organswap("clear", "small", "--without", "q", "--objective", "weight").out
    assert "Without  pair q\n" in text
    assert "Matched  3 of 7 candidates (42.9%)\nValue    21 (total weight)\n" in text
    assert "Stored as clearing 2 of pool small" in text
    assert Database().load_clearing("small").details["without"]["candidates"] == ["q"]


def test_a_stopped_search_is_not_called_optimal():
    text = organswap("clear", "small.json", "--time-limit", 0).out
    assert "Proof    not proven optimal: stopped by the time limit" in text


def test_priorities_show_what_each_costs():
    lines = organswap("clear", "small.json", "--priorities", "weight, transplants").out.splitlines()
    header = next(index for index, line in enumerate(lines) if line.startswith("priority"))
    assert lines[header + 2].split()[-3:] == ["23", "yes", "1"]


def test_an_output_file_keeps_ids_as_text_and_is_replaced_only_on_request(folder):
    (folder / "out.csv").write_text("earlier")
    refused = organswap("clear", "small", "--output", "out.csv")
    assert (refused.code, refused.out, (folder / "out.csv").read_text()) == (2, "", "earlier")
    assert organswap("clear", "small.json", "--output", "out.csv", "--replace").code == 0
    assert "'=1+1" in (folder / "out.csv").read_text()


def test_a_sheets_notices_and_grafts_outlast_its_import():
    organswap("template", "pairs.csv")
    graft_rule = ["--liver-rule", "graft"]
    read = organswap("clear", "pairs.csv", "--json", *graft_rule)
    organswap("import", "pairs.csv", *graft_rule)
    stored = organswap("clear", "pairs", "--json")
    assert stored.json["exchanges"] == read.json["exchanges"]
    assert read.json["notices"]
    for notice in read.json["notices"]:
        assert f"Warning: {notice}\n" in read.err
        assert f"Warning: {notice}\n" in stored.err
    grafts = {
        candidate: graft
        for exchange in stored.json["exchanges"]
        for candidate, graft in zip(exchange["candidates"], exchange["grafts"], strict=True)
        if graft
    }
    assert grafts
    assert dict(Database().rows("SELECT candidate, graft FROM grafts")) == grafts


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("smal", "organswap.duckdb: there is no pool named 'smal'; the stored names are 'small'"),
        ("missing.wmd", "missing.wmd: "),
        ("small --max-cycle 1", "the cycle cap must be"),
        ("small --objective most", "unknown objective 'most'"),
        ("small --time-limit nan", "the time limit must be"),
        ("small --without nobody", "there is no candidate 'nobody'"),
        ("small --priorities weight --method edge", "--priorities cannot be used together"),
        ("small --liver-rule graft", "options for reading a file do not apply"),
    ],
)
def test_bad_input_gets_one_line(arguments, cause):
    outcome = organswap("clear", *arguments.split())
    assert (outcome.code, outcome.out, outcome.err.count("\n")) == (2, "", 1)
    assert outcome.err.startswith(f"Error: {cause}")


@pytest.mark.parametrize(
    ("change", "options", "code"),
    [
        ({}, "", 0),
        ({}, "--max-cycle 3", 1),
        ({}, "--max-cycle none", 0),
        ({}, "--objective expected --success-probability 0.5", 1),
        ({"transplants": 8}, "", 1),
        ({"objective": 8, "bound": 8}, "", 1),
        ({"details": {"without": {"arcs": [["dp", "q"]]}}}, "", 1),
        ({"details": {"without": {"candidates": ["nobody"]}}}, "", 1),
        ({"details": {"without": 3}}, "", 2),
        ({"cycles": 3}, "", 2),
    ],
)
def test_verify(folder, change, options, code):
    result = organswap("clear", "small.json", "--json", "--max-cycle", 4, "--max-chain", 0).json
    (folder / "result.json").write_text(json.dumps(result | change))
    outcome = organswap("verify", "small.json", "result.json", *options.split())
    assert outcome.code == code, outcome
    assert outcome.out.startswith("Rejected") == (code == 1)


def test_verify_takes_the_pool_that_the_result_saw(folder):
    (folder / "result.json").write_text(organswap("clear", "small", "--json", "--without", "q").out)
    verdict = organswap("verify", "small", "result.json", "--json").json
    assert (verdict["valid"], verdict["without"]["candidates"]) == (True, ["q"])
