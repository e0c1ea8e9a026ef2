import pickle
from dataclasses import replace
from datetime import date

import pytest

from organswap.policy import POLICIES, Policy, read_policy
from organswap.pool import InputError
from tests.policy.people import pairs

LIMIT = '[[limit]]\nsum = "1"\n'


@pytest.mark.parametrize(
    ("text", "line", "words"),
    [
        ("\n\nmax_cycles = 3", 3, "did you mean max_cycle"),
        ("max_cycle = 1", 1, "at least 2"),
        ("max_chain = true", 1, "whole number"),
        ('# allow = 1\nallow = "(donor.age > 1"', 2, "lacks a closing"),
        ('allow = ["true",\n "1) OR (2"]', 1, "where it does not belong"),
        ('allow = "donor.sex = \'f"', 1, "not closed"),
        ("allow = \"candidate['age'] > 1\"", 1, "needs a column"),
        ('allow = "donor.age \u2265 18"', 1, "no sign of SQL"),
        ('as_of = "soon"', 1, "not a date"),
        ('optional = ["meld"]', 1, "one column"),
        ('[priority]\nname = "transplants"', 1, "two pairs of brackets"),
        ('[[priority]]\nname = "transplants"\n[[priority]]\nname = "urgency"', 4, "no built-in"),
        ('[[priority]]\nname = "transplants"\n\nallow = "true"', 4, "before the first heading"),
        ('[[priority]]\nmaximise = "1"\nminimise = "1"', 1, "one of maximise"),
        ('[[priority]]\nminimise = "transplants"', 2, "its own direction"),
        ('[[priority]]\nmaximise = "1"\n[[priority]]\nmaximise = "1"', 3, "called '1' too"),
        (LIMIT, 1, "at_least, at_most or both"),
        ("[[limit]]\nat_most = 1", 1, "needs a sum"),
        (LIMIT + 'at_most = "four"', 3, "must be a number"),
        (LIMIT + "at_most = nan", 3, "ordinary size"),
        (LIMIT + "at_most = 1\nat_least = 2", 4, "above at_most"),
        (LIMIT + 'at_least = "alone"\nper = "donor.centre"', 3, "about the candidate"),
        (LIMIT + 'at_most = 1\nminus_per = "donor.centre"', 4, "needs per"),
        ('[compatible]\nterms = "worse"', 2, "no-worse or better"),
        ("a = = 1", 1, "not valid TOML"),
    ],
)
def test_a_mistake_is_refused_with_its_line(text, line, words):
    with pytest.raises(InputError, match=rf"^mine\b.*line {line}\b") as caught:
        Policy(text, "mine")
    assert words in str(caught.value)


def test_a_wrong_column_is_given_its_own_line_and_the_columns_that_exist():
    text = '[[priority]]\nname = "x"\nmaximise = """\n  candidate.meld\n  + candidate.mled\n"""'
    with pytest.raises(InputError, match=r"line 5 .*did you mean candidate.meld.*: id, meld;"):
        Policy(text).apply(pairs("Ab Ba", meld=[1, 2, 3, 4]))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_file_from_windows_is_read(tmp_path, encoding):
    text = "max_cycle = 2\nallow = \"candidate.site <> 'Zürich'\"\n"
    (tmp_path / "ours.toml").write_bytes(text.replace("\n", "\r\n").encode(encoding))
    policy = read_policy(tmp_path / "ours.toml")
    assert policy == Policy(text, "ours.toml")
    assert policy.apply(pairs("Ab Ba", "ab", site=["Zürich", "Bern"])).allowed.tolist() == [1, 0]


def test_an_empty_file_is_not_taken_for_a_policy(tmp_path):
    (tmp_path / "ours.toml").write_text("\n")
    with pytest.raises(InputError, match="is empty"):
        read_policy(tmp_path / "ours.toml")


def test_a_missing_file_is_told_the_bundled_names():
    with pytest.raises(InputError, match=r"no such file.*optn, uk"):
        read_policy("uk2")
    with pytest.raises(InputError, match="read_policy"):
        Policy("uk.toml")
    with pytest.raises(InputError, match="must be a file's name"):
        read_policy(3)


@pytest.mark.parametrize("name", POLICIES)
def test_a_policy_survives_pickling_and_json(name):
    policy = replace(read_policy(name), as_of="2026-03-01", compatible="strictly better")
    assert (policy.as_of, policy.compatible) == (date(2026, 3, 1), "better")
    assert pickle.loads(pickle.dumps(policy)) == Policy.from_dict(policy.to_dict()) == policy


def test_caps_that_are_given_come_before_the_texts():
    policy, pool = Policy('max_cycle = "none"'), pairs("Ab Ba")
    assert policy.caps == {"max_cycle": None}
    for given, caps in (({}, (None, 3)), ({"max_cycle": 2, "max_chain": None}, (2, None))):
        applied = policy.apply(pool, **given)
        assert (applied.max_cycle, applied.max_chain) == caps
