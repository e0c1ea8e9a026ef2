"""The library names keywords, and the command line shows them as flags."""

import json

import pytest

from organswap.cli.flags import as_flags
from organswap.cli.output import note_warning, print_json
from organswap.files.errors import setting
from organswap.pool import InputError, Notice
from organswap.pool.notices import notice_entries
from organswap.workspace import Workspace
from tests.cli.running import organswap


@pytest.mark.parametrize(
    ("name", "value", "typed"),
    [
        ("liver_rule", "graft", "--liver-rule graft"),
        ("time_limit", None, "--time-limit"),
        ("mfi_cutoff", 2000, "--mfi-cutoff 2000"),
        ("replace", True, "--replace"),
        ("relatives", False, "--no-relatives"),
        ("database", None, "--db"),
        ("worksheet", "My pairs", '--worksheet "My pairs"'),
        ("worksheet", 'a"b`c', """--worksheet 'a"b`c'"""),
        ("columns", {"Wt": "weight", "A b": "ignore"}, '--column Wt=weight --column "A b=ignore"'),
        ("lock", ["a", "b"], "--lock a --lock b"),
    ],
)
def test_a_setting_is_shown_as_it_is_typed(name, value, typed):
    named = setting(name, value)
    assert as_flags(f"use {named}, or {named}.") == f"use {typed}, or {typed}."


def test_one_error_names_a_keyword_in_python_and_a_flag_on_the_command_line(folder):
    with pytest.raises(InputError, match=r"or use `replace=True`$"):
        Workspace().import_pool("small.json")
    assert organswap("import", "small.json").err.endswith("or use --replace\n")


def test_json_words_its_notices_and_leaves_other_text_alone(capsys):
    text = f"Try {setting('max_cycle', 4)}."
    entries = notice_entries([Notice("cap", "look", text)])
    print_json({"pool": text, "inner": [entries]})
    printed = json.loads(capsys.readouterr().out)
    assert printed["pool"] == text
    assert printed["inner"][0]["notices"] == ["Try --max-cycle 4."]
    assert printed["inner"][0]["notice_records"][0]["text"] == "Try --max-cycle 4."


def test_a_warning_is_headed_by_its_level(capsys):
    for level in ("decide", "look", "routine"):
        note_warning(Notice("any", level, "Text."))
    note_warning("Plain.")
    assert capsys.readouterr().err.splitlines() == [
        "Warning (needs a decision): Text.",
        "Warning: Text.",
        "Note: Text.",
        "Warning: Plain.",
    ]
