"""One question, whichever way it is cleared, stored, verified, explained or followed."""

import json
import threading
import time
import warnings
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from organswap.formats import read_clearing
from organswap.generator import generate
from organswap.models import clear, explain, explain_unmatched, verify
from organswap.policy import Policy, applying, read_policy
from organswap.policy.next_run import clear_run
from organswap.pool import (
    Constraint,
    Exchange,
    InputError,
    InvalidMatchingError,
    Measure,
    OrganswapError,
    OrganswapWarning,
    Pool,
    Priority,
    Question,
    Search,
    Withdrawals,
    stored_measures,
)
from organswap.report import result_object
from organswap.workspace import Workspace
from tests.cli.running import organswap

# A can swap with B or with C, and D with E. C's donor is 70.
PAIRS = """\
pair,organ,meld,candidate_blood_type,candidate_weight_kg,donor_blood_type,donor_weight_kg,donor_age
A,liver,20,A,70,B,75,40
B,liver,10,B,70,A,75,40
C,liver,30,B,70,A,75,70
D,liver,15,A,95,B,99,40
E,liver,15,B,95,A,69,40
"""
YOUNG = 'allow = "donor.age < 65"\n[[priority]]\nmaximise = "candidate.meld"\n'
FEWEST = '[[priority]]\nminimise = "1"\n'


@pytest.fixture
def workspace(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("pairs.csv").write_text(PAIRS)
    made = Workspace()
    made.import_pool("pairs.csv", "june")
    return made


@pytest.fixture
def pool(workspace):
    return workspace.pool("june")


def saved(pool, clearing, **changes):
    Path("result.json").write_text(json.dumps(result_object(pool, clearing) | changes))
    return "result.json"


def test_explain_offers_no_exchange_that_the_policy_forbids(pool):
    result = clear(pool, question=Question(2, policy=Policy(YOUNG)))
    why = explain(pool, "C", result)
    assert (why.reason, why.forcing) == ("nobody for their donor", None)
    assert "The policy forbids" in why.detail
    assert explain(pool, "C", clear(pool, priorities=[prefers("B")], max_cycle=2)).forcing


def test_verify_applies_the_results_own_policy(pool):
    result = clear(pool, question=Question(2, policy=Policy(YOUNG)), certificate="proof")
    assert verify(pool, result, certificate="proof").proven
    with_c = clear(pool, 2, priorities=[prefers("C")])
    with pytest.raises(InvalidMatchingError, match=r"may not give.*donor.age < 65"):
        verify(pool, replace(result, matching=with_c.matching))


def test_a_result_stripped_of_its_policys_priorities_is_rejected(pool):
    by_policy = clear(pool, question=Question(policy=Policy(FEWEST)))
    plain = clear(pool)
    forged = replace(plain, details={"policy": by_policy.details["policy"]})
    with pytest.raises(InvalidMatchingError, match="not cleared by any"):
        verify(pool, forged)


def test_a_verdict_says_what_it_proved(pool):
    swap = clear(pool, 2, priorities=[prefers("B")]).matching.exchanges[0]
    limit = Constraint("theatres", Measure(candidates=1), at_most=4)
    policy = Policy(YOUNG, "ours", "2026-01-02")
    question = Question(
        2, None, policy=policy, limits=limit, locked=swap, without=Withdrawals(candidates="C")
    )
    verdict = verify(pool, clear(pool, question=question))
    assert verdict.statement == (
        "Caps     cycles of up to 2, chains of any length",
        "Aims     the most 'candidate.meld', then transplants",
        "Limits   'theatres' at most 4",
        f"Locks    the cycle {', '.join(swap.candidates)}",
        "Without  pair C",
        f"Policy   'ours', as of 2026-01-02, SHA-256 {policy.sha256}",
    )
    assert str(verdict).startswith("\n".join(verdict.statement))
    assert verdict.to_dict()["question"]["policy"]["sha256"] == policy.sha256


def test_a_policy_that_only_borrows_a_name_is_exposed_and_can_be_refused(pool):
    file = saved(pool, clear(pool, question=Question(policy=Policy(FEWEST, "uk"))))
    told = organswap("verify", "june", file)
    assert told.code == 0
    assert "the least '1'" in told.out
    assert "NOT the text of the bundled policy uk" in told.out
    pinned = organswap("verify", "june", file, "--policy", "uk")
    assert pinned.code == 1
    assert "has another text" in pinned.out


CAPPED = Policy("max_cycle = 3\nas_of = 2026-01-01\n" + YOUNG)


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"policy": None}, "under no policy"),
        ({"max_cycle": 2}, "cap on cycles is 2, not 3"),
        ({"aims": "weight"}, "other aims"),
        ({"limits": Constraint("none", Measure(candidates=1), at_most=0)}, "further limit, 'none'"),
        ({"policy": replace(CAPPED, as_of="2020-01-01")}, "takes 2020-01-01 as today"),
        ({"policy": replace(CAPPED, compatible="better")}, "other terms"),
    ],
)
def test_a_pinned_policy_must_be_the_whole_question(pool, changes, cause):
    question = Question(policy=CAPPED)
    verify(pool, clear(pool, question=question), policy=CAPPED)
    with pytest.raises(InvalidMatchingError, match=cause):
        verify(pool, clear(pool, question=replace(question, **changes)), policy=CAPPED)


def test_a_pinned_policy_may_have_windows_line_endings_and_a_cap_that_is_stated(pool):
    Path("ours.toml").write_bytes(CAPPED.text.replace("\n", "\r\n").encode())
    file = saved(pool, clear(pool, question=Question(2, policy=CAPPED)))
    assert organswap("verify", "june", file, "--policy", "ours.toml").code == 1
    assert organswap("verify", "june", file, "--policy", "ours.toml", "--max-cycle", 2).code == 0


@pytest.mark.parametrize("change", ["add", "drop", "repeat", "stranger"])
def test_a_false_list_of_the_unmatched_is_rejected(workspace, pool, change):
    result = clear(pool, 2)
    true = result_object(pool, result)["unmatched"]
    workspace.verify("june", saved(pool, result))
    false = {"add": [*true, "A"], "drop": true[1:], "repeat": true * 2, "stranger": [*true, "Z"]}
    with pytest.raises(InvalidMatchingError, match="unmatched"):
        workspace.verify("june", saved(pool, result, unmatched=false[change]))


def test_a_file_that_states_two_questions_is_rejected(workspace, pool):
    result = clear(pool, 2)
    question = result.question.to_dict() | {"max_cycle": 5}
    with pytest.raises(InvalidMatchingError, match="two questions: 'max_cycle'"):
        workspace.verify("june", saved(pool, result, question=question))


def prefers(candidate):
    return Priority(f"prefers {candidate}", Measure(candidates={candidate: 1}))


def own_question(pool):
    """Every part of a measure, in every form."""
    swap = Exchange("cycle", ("B", "A"), ("A", "B"))
    by_row = Measure(pool.candidates["meld"], -pool.donors["age"], np.arange(len(pool.arcs)))
    few = Measure(arcs=[2.0, 3.0], arc_positions=[0, 2], cycles={2: 1}, chains=1)
    return Question(
        2,
        aims=["transplants", Priority("swap", Measure(exchanges={swap: 1})), Priority("x", by_row)],
        limits=[
            Constraint("few", few, at_most=np.int64(50)),
            Constraint("named", Measure(arcs={("A", "B"): 1}), at_most=1, at_least=-np.inf),
        ],
    )


@pytest.mark.parametrize("policy", [None, Policy('allow = "donor.age < 65"')])
def test_own_measures_are_stored_with_the_result(workspace, pool, policy):
    question = replace(own_question(pool), policy=policy)
    made = workspace.clear("june", question, certificate="proof").clearing
    stored = workspace.stored_run("june")
    for clearing in (stored.clearing, read_clearing(saved(pool, made)).clearing):
        assert clearing.question.to_dict() == made.question.to_dict()
        assert verify(pool, clearing, certificate="proof").proven
        assert clear(pool, question=clearing.question).stages == made.stages
    assert organswap("report", "june", "june.html").code == 0
    assert organswap("explain", "june", "C").code == 0
    after = organswap("clear", "june", "--after", "1", "--json").json
    assert after["details"]["priorities"][:3] == made.details["priorities"]
    assert "not inherited: 'few', 'named'" in after["notices"][0]


def test_a_stored_question_does_not_follow_its_arrays(pool):
    melds = pool.candidates["meld"].copy()
    result = clear(pool, priorities=[Priority("meld", Measure(melds))])
    melds[:] = 0
    assert not verify(pool, result).unchecked


def test_a_measure_that_does_not_fit_is_refused_under_a_policy_too(pool):
    for measure in (Measure(arcs=[1, 2]), Measure(arcs={("A", "A"): 1})):
        with pytest.raises(InputError, match="'x' does not fit"):
            clear(pool, question=Question(aims=Priority("x", measure), policy=Policy(YOUNG)))


def test_own_values_follow_ids_into_a_new_sheet(workspace):
    workspace.clear("june", Question(2, aims=prefers("C")))
    heading, *rows = PAIRS.splitlines()
    Path("july.csv").write_text("\n".join([heading, "F,liver,9,O,70,AB,75,40", *rows[::-1]]))
    with pytest.warns(OrganswapWarning, match="none for anyone who has joined"):
        later = workspace.clear("july.csv", after="june").clearing
    assert "C" in later.matching.candidates
    assert [each.people for each in later.notices if each.kind == "inherited-values"] == [("F",)]


@pytest.mark.parametrize("why", ["an earlier release", "too many arcs"])
def test_a_priority_of_which_only_the_name_is_stored_breaks_nothing(
    workspace, pool, why, monkeypatch
):
    aim = Priority("mine", Measure(arcs=np.arange(len(pool.arcs))))
    result = clear(pool, 2, priorities=[aim])
    if why == "too many arcs":
        monkeypatch.setattr(stored_measures, "MOST_STORED_ARCS", 1)
    else:
        result = replace(result, _asked=None)
    workspace.database.save_clearing("june", result)
    stored = workspace.stored_run("june").clearing
    assert stored.question.lacks == ("mine",)
    assert verify(pool, stored).unchecked
    assert not verify(pool, stored, priorities=[aim]).unchecked
    assert all(each.forcing is None for each in explain_unmatched(pool, stored))
    assert organswap("report", "june", "june.html").code == 0
    refused = organswap("clear", "june", "--after", "1")
    assert (refused.code, "give an objective" in refused.err) == (2, True)
    assert organswap("clear", "june", "--after", "1", "--objective", "transplants").code == 0


@pytest.mark.parametrize(
    "way",
    [
        lambda pool, policy: clear(pool, question=Question(policy=policy), time_limit=0),
        lambda pool, policy: clear_run(pool, policy=policy, time_limit=0),
        lambda pool, policy: policy.clear(pool, time_limit=0),
    ],
)
def test_the_time_limit_reaches_the_policy(way):
    pool = generate("kidney", 150, seed=1).with_candidates({"hospital": "one"})
    alone = Policy('[[limit]]\nsum = "1"\nper = "candidate.hospital"\nat_least = "alone"\n')
    with pytest.raises(OrganswapError, match="can do alone"):
        way(pool, alone)


def test_seconds_count_the_policy(pool, monkeypatch):
    evaluate = applying.findings_of
    monkeypatch.setattr(applying, "findings_of", lambda *a: time.sleep(0.05) or evaluate(*a))
    heard = []
    result = clear(pool, question=Question(policy=Policy(YOUNG)), progress=heard.append)
    assert min([result.seconds, *(each.seconds for each in heard)]) >= 0.05


@pytest.mark.parametrize("way", [clear, clear_run, lambda pool: Workspace().clear(pool).clearing])
def test_every_way_in_tells_of_a_giant_graft_for_an_infant(workspace, way):
    Path("infant.csv").write_text(
        "pair,organ,candidate_blood_type,candidate_weight_kg,donor_blood_type,donor_weight_kg\n"
        "baby,liver,A,4,B,95\nadult,liver,B,70,A,90\n"
    )
    with warnings.catch_warnings(action="ignore"):
        pool = workspace.pool("infant.csv")
    with pytest.warns(OrganswapWarning, match=r"\(90 kg\) to candidate 'baby' \(4 kg\)"):
        (notice,) = way(pool).notices
    assert (notice.level, notice.people) == ("decide", ("adult", "baby"))
    assert "--" not in notice.text


def test_another_thread_can_stop_a_search_and_keep_its_matching():
    pool = generate("liver", 400, seed=1)
    pool = pool.with_arcs(weights=np.random.default_rng(1).uniform(1, 9, len(pool.arcs)))
    stop = threading.Event()
    seen = []

    def hear(progress):
        if progress.objective > 0:
            seen.append(progress.objective)
            other = threading.Thread(target=stop.set)
            other.start()
            other.join()

    search = Search(None, progress=hear, stop=stop)
    result = clear(pool, question=Question(5, aims="weight"), search=search)
    assert result.status == "interrupted"
    assert result.objective >= seen[0] - 1e-9
    verify(pool, result)


def test_the_page_sets_a_lapsed_lock_apart_from_lesser_notices(workspace):
    workspace.clear("june", Question(2, aims=prefers("B")))
    workspace.clear("june", after=1, lock="B")
    with pytest.warns(OrganswapWarning):
        run = workspace.clear(
            "june", after=2, changes={"without": Withdrawals(arcs=("B", "A"))}, alternatives=9
        )
    levels = {each.kind: each.level for each in run.clearing.notices}
    assert (levels["lapsed-lock"], levels["fewer-alternatives"]) == ("decide", "routine")
    workspace.report(run, "run.html")
    page = Path("run.html").read_text()
    assert "Needs a decision.</strong> The lock on" in page
    assert page.index("Fewer alternatives") > page.index("Routine notes")


def test_a_question_takes_its_policys_caps_unless_it_has_its_own():
    caps = read_policy("uk").caps
    assert Question(policy="uk").max_chain == caps["max_chain"] != Question().max_chain
    assert Question(max_chain=None, policy="uk").max_chain is None


def test_a_question_is_given_whole_or_in_parts():
    pool = Pool.from_edges([(1, 2), (2, 1)])
    for twice in ({"max_cycle": 3}, {"objective": "weight"}, {"search": Search(), "seed": 2}):
        with pytest.raises(InputError, match="not both"):
            clear(pool, question=Question(), **twice)
