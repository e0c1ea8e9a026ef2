"""Bad settings, bad policies and bad sweep files."""

import inspect
import json
import math
from dataclasses import fields, replace

import pytest

from organswap.models.answering.clearer import clear
from organswap.pool import Exchange, InputError, Matching
from organswap.simulation import Scenario, Sweep, read_sweep, simulate
from organswap.store import Database
from tests.cli.running import organswap
from tests.simulation.runs import SMALL

FILE = """\
repetitions = 2  # déjà vu

[scenario]
months = 3
seed = 5

[grid]
pools = ["joint", "separate"]
max_cycle = [2, "none"]
"""


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"month": 3}, "no setting 'month'; did you mean months"),
        ({"months": 0}, "months must be a whole number from 1 to 1,200, not 0"),
        ({"months": 2.5}, "months must be a whole number"),
        ({"months": True}, "months must be a whole number"),
        ({"match_failure": 50}, "match_failure must be a number from 0 to 1, not 50"),
        ({"arrivals": math.nan}, "arrivals must be a number"),
        ({"arrivals": "213"}, "arrivals must be a number"),
        ({"arrivals": 90_000}, "over the limit"),
        ({"liver_lifetime": 0}, "liver_lifetime must be a number of 0.1 or more"),
        ({"pools": "both"}, "pools must be one of joint, separate"),
        ({"bridge_donors": "no"}, "bridge_donors must be true or false"),
        ({"profile": 3}, "profile must be a name"),
        ({"profile": "nowhere"}, "nowhere"),
        ({"liver_rule": "height"}, "no liver rule 'height'"),
    ],
    ids=str,
)
def test_a_bad_setting(settings, cause):
    with pytest.raises(InputError, match=cause):
        simulate(**settings)


def test_one_declaration_gives_a_setting_its_keyword_text_and_row(tmp_path):
    simulate(SMALL, months=1).save(database := Database(tmp_path / "a.duckdb"), "one")
    stored = database.query("FROM simulation_setting_values")["setting"]
    parameters = inspect.signature(simulate).parameters
    for setting in fields(Scenario):
        assert parameters[setting.name].default == setting.default
        entry = f"{setting.name}: {setting.metadata['meaning']}"
        assert entry in " ".join(simulate.__doc__.split())
        assert entry in " ".join(Scenario.__doc__.split())
        assert setting.name in stored


def test_the_command_reads_a_setting_of_each_form(tmp_path):
    options = (
        "--months 2 --start-pairs 9 --arrivals 1,2.5 --donors 2 --no-bridge-donors --absence 0.1 "
        "--max-chain none --period week --priorities children,transplants --attribute x=a:1"
    )
    outcome = organswap("simulate", *options.split(), "--json", "--db", tmp_path / "a.duckdb")
    expected = Scenario(
        months=2,
        start_pairs=9,
        arrivals=[1, 2.5],
        donors=2,
        bridge_donors=False,
        absence=0.1,
        max_chain=None,
        period="week",
        priorities=["children", "transplants"],
        attributes={"x": {"a": 1}},
    )
    assert json.loads(outcome.out)["settings"] == expected.to_dict()


@pytest.mark.parametrize(
    ("policy", "cause"),
    [
        (lambda pool, month: [], "must return a Matching or a Clearing, not list"),
        (lambda pool, month: Matching((Exchange("cycle", ("d1",), ("1",)),)), "cannot give"),
        (lambda pool, month: clear(pool, max_cycle=3), "the cap is 2"),
    ],
)
def test_a_policy_must_keep_to_the_pool_and_the_caps(policy, cause):
    with pytest.raises(InputError, match=f"month 1, joint pool: .*{cause}"):
        simulate(SMALL, policy=policy, max_cycle=2)


def test_an_interrupted_clearing_stops_the_run():
    with pytest.raises(KeyboardInterrupt):
        simulate(SMALL, policy=lambda pool, month: replace(clear(pool), status="interrupted"))


def test_a_clearing_that_meets_its_time_limit_is_not_called_proven():
    run = simulate(SMALL, time_limit=0)
    assert (set(run.clearings["status"]), run.proven) == ({"time_limit"}, 0)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize("newline", ["\n", "\r\n"])
def test_a_sweep_file(tmp_path, encoding, newline):
    (path := tmp_path / "caps.toml").write_text(FILE, encoding, newline=newline)
    grid = {"pools": ["joint", "separate"], "max_cycle": [2, None]}
    sweep = read_sweep(path)
    assert sweep == Sweep("caps", Scenario(months=3, seed=5), grid, 2)
    names = [name for name, _, _ in sweep.runs(sweep.variants())]
    assert (sweep.size, len(set(names))) == (8, 8)
    assert names[::7] == ["caps:max_cycle=2,pools=joint:5", "caps:max_cycle=none,pools=separate:6"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "there are no settings|empty"),
        ("[grid\n", r"not valid TOML: .*line 1"),
        ("months = 3", "unknown key 'months'"),
        ("grid = 3", r"grid must be a table"),
        ("[scenario]\nmonths = [1, 2]", r", \[scenario\]: months must be a whole number"),
        ("[scenario]\nrepetitions = 2", r", \[scenario\]: there is no setting 'repetitions'"),
        ("[grid]\nmonths = 3", r", \[grid\]: months must be a list"),
        ("[grid]\nmonths = []", r", \[grid\]: months must be a list"),
        ("[grid]\narivals = [1]", r", \[grid\]: .*did you mean arrivals"),
        ("[grid]\narrivals = [1, 1.0]", r", \[grid\]: arrivals lists the same value twice"),
        ("[grid]\nseed = [1, 2]", r", \[grid\]: seed cannot be in the grid"),
        ("[scenario]\nmonths = 1\n[grid]\nmonths = [2]", r"months is also set in \[scenario\]"),
        ("repetitions = 0\n[grid]\nmonths = [1]", "repetitions must be a whole number"),
        ("repetitions = 100001\n[grid]\nmonths = [1]", "more than 100,000 runs"),
        (f"repetitions = {10**30}\n[grid]\nmonths = [1]", "more than 100,000 runs"),
        ("name = 3\n[grid]\nmonths = [1]", "name must be text"),
        ("a = " + "[" * 5000, "nested too deeply"),
    ],
    ids=lambda text: text[:40],
)
def test_a_bad_sweep_file(tmp_path, text, message):
    (path := tmp_path / "bad.toml").write_text(text)
    with pytest.raises(InputError, match=message) as refusal:
        read_sweep(path)
    assert str(refusal.value).startswith(str(path))
