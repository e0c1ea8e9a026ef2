"""An exchange from its proposal to its transplants, and what later runs make of it."""

import threading
from dataclasses import replace

import pytest

from organswap.pool import Exchange, InputError, InvalidMatchingError, OrganswapError, Search
from organswap.register import Stamp
from tests.register.programmes import listed, on, proposed, sheet, statuses

LIVERS = """
pair,organ,candidate_blood_type,candidate_weight_kg,donor,donor_blood_type,donor_weight_kg,donor_liver_ml,donor_right_lobe_ml
P1,liver,A,{weight},D1,B,80,1500,960
P2,liver,B,80,D2,A,80,1500,960
"""


def approved(register, arcs, **more):
    listed(register, arcs, **more)
    run = register.run(on(2))
    register.approve([each.id for each in run.exchanges], on(3))
    return run


def test_a_swap_goes_through_every_state_and_stays_out_of_runs(register):
    listed(register, "1>2 2>1 2>3")
    assert proposed(register.run(on(2))) == ["1>2 2>1"]
    assert [each.id for each in register.run(on(2)).exchanges] == [1]
    register.approve(1, on(3))
    assert register.pool().candidates.ids == ("P3",)
    assert [(test.donor, test.candidate) for test in register.tests_due("2026-01-03")] == [
        ("D2", "P1"),
        ("D1", "P2"),
    ]
    register.crossmatch("D1", "P2", "negative", on(4))
    register.crossmatch("P2", "P1", "negative", on(5))
    register.schedule(1, "2026-01-09", on(6))
    register.transplant("D1", "P2", on(9))
    assert register.person("P1").owed_since is not None
    register.transplant("D2", "P1", on(10))
    states = [register.exchanges(f"2026-01-{day:02}")[0].state for day in (2, 3, 4, 5, 6, 9, 10)]
    assert " ".join(states) == "proposed approved approved crossmatched scheduled scheduled done"
    assert register.pool("2026-01-02").candidates.ids == ("P1", "P2", "P3")
    assert register.database.rows(
        "SELECT donor, candidate FROM register_transplants ORDER BY 1"
    ) == [
        ("D1", "P2"),
        ("D2", "P1"),
    ]
    assert register.verify(1).proven
    register.check()


IMPOSSIBLE = [
    (lambda r: r.transplant("D1", "P2", on(9)), "nobody gives twice"),
    (lambda r: r.transplant("D3", "P2", on(9)), "already transplanted"),
    (lambda r: r.transplant("D3", "P1", on(9)), "no open exchange has"),
    (lambda r: r.transplant("D2", "P1", on(2)), "one of the dates is wrong"),
    (lambda r: r.transplant("D3", None, on(9)), "only an altruist or a bridge"),
    (lambda r: r.transplant("D2", "P1", Stamp("2999-01-01")), "in the future"),
    (lambda r: r.set_status("D1", "active", on(9)), "which is final"),
    (lambda r: r.set_status("P3", "bridge", on(9)), "has no status 'bridge'"),
    (lambda r: r.set_status("D3", "bridge", on(9)), "still waits"),
    (lambda r: r.set_status("P33", "died", on(9)), "is 'P3' meant"),
    (lambda r: r.approve(1, on(9)), "already approved"),
    (lambda r: r.lift("D1", "P3", on(9, "why not")), "nothing is recorded against"),
    (lambda r: r.run(on(4)), "one of the dates is wrong"),
    (lambda r: r.database.delete_pool("register-run-1"), "record of the register's run 1"),
]


def test_an_impossible_entry_is_refused_and_records_nothing(register):
    approved(register, "1>2 2>1 2>3")
    last = register.transplant("D1", "P2", on(8)).events[0].number
    for entry, cause in IMPOSSIBLE:
        with pytest.raises(InputError, match=cause):
            entry(register)
    assert register.last_event == last


def test_a_positive_crossmatch_and_a_refusal_hold_until_they_are_lifted(register):
    approved(register, "1>2 2>1")
    register.crossmatch("D1", "P2", "positive", on(4))
    assert register.exchange(1).state == "cancelled"
    assert "still cannot" in register.crossmatch("D1", "P2", "negative", on(5)).notices[0].text
    assert proposed(register.run(on(5))) == []
    with pytest.raises(InputError, match="needs a reason"):
        register.lift("D1", "P2", on(6))
    register.lift("D1", "P2", on(6, "rituximab in the serum"))
    assert [each.id for each in register.run(on(7)).exchanges] == [2]
    register.refuse("D2", "P1", on(8))
    assert proposed(register.run(on(9))) == []


def test_a_broken_cycle_is_repaired_with_its_own_people_though_others_would_give_more(register):
    approved(register, "1>2 2>3 3>1 2>1")
    listed(register, "1>2 2>3 3>1 2>1 1>4 4>1 2>5 5>2")
    register.crossmatch("D3", "P1", "positive", on(4))
    run = register.run(on(5))
    assert proposed(run) == ["1>2 2>1"]
    assert run.exchanges[0].repairs == 1
    assert register.verify().proven
    register.cancel(2, on(6, "the centres want the larger matching"))
    assert proposed(register.run(on(7))) == ["1>4 4>1", "2>5 5>2"]


def test_only_a_chains_tail_is_repaired_and_the_repair_falls_with_the_head(register):
    approved(register, "N>1 1>2 2>3 1>3")
    register.set_status("P2", "withdrawn", on(4))
    assert register.exchange(1).outcomes == ["pending", "unavailable", "cancelled"]
    assert proposed(register.run(on(5))) == ["1>3"]
    register.approve(2, on(6))
    register.crossmatch("N", "P1", "positive", on(7))
    assert [each.state for each in register.exchanges()] == ["cancelled", "cancelled"]


def test_a_chain_goes_on_from_one_bridge_donor_and_ends_at_the_waiting_list(register):
    approved(register, "N>1 1>2", spare="12")
    register.transplant("N", "P1", on(4))
    assert (statuses(register)["D1"], statuses(register)["D1b"]) == ("bridge", "released")
    register.transplant("D1", "P2", on(5))
    assert [task.donor for task in register.attention("2026-01-06")] == ["D2"]
    pool = register.pool()
    assert (pool.donors.ids, pool.donors["bridge"].tolist()) == (("D2",), [True])
    register.set_status("D2", "withdrawn", on(6))
    register.set_status("D2b", "bridge", on(7))
    register.transplant("D2b", None, on(8))
    assert not register.pool().donors.ids
    with pytest.raises(InputError, match="a pair gives once"):
        register.set_status("D2", "active", on(9))


def test_an_owed_candidate_stays_in_and_a_policy_can_put_them_first(register, tmp_path):
    approved(register, "1>2 2>1")
    register.transplant("D1", "P2", on(4))
    register.set_status("D2", "withdrawn", on(5))
    listed(register, "1>2 2>1 N>1 N>3 3>4", alone="4")
    assert proposed(register.run(on(6))) == ["3>4 N>3"]
    policy = tmp_path / "owed.toml"
    policy.write_text('[[priority]]\nname = "owed"\nmaximise = "candidate.owed"\n')
    assert proposed(register.run(on(7), changes={"policy": policy})) == ["N>1"]
    policy.unlink()
    run = register.run(on(11))
    assert (proposed(run), register.exchange(2).cause) == (["N>1"], "superseded")
    owed = run.pool.candidates.take([0]).attributes
    assert {name: owed[name][0] for name in ("days_waited", "offers", "match_runs")} == {
        "days_waited": 10,
        "offers": 2,
        "match_runs": 3,
    }
    assert run.pool.candidates["centre_balance"].tolist() == [1, 1, -1]
    assert register.verify().proven


def test_a_policy_can_be_run_when_nobody_is_left_to_match(register, tmp_path):
    approved(register, "1>2 2>1")
    policy = tmp_path / "history.toml"
    policy.write_text('[allow]\nany = "candidate.owed OR donor.bridge OR donor.offers >= 0"\n')
    for each in ("optn", policy):
        assert not register.run(on(4), changes={"policy": each}).exchanges


def test_a_deceased_donor_starts_a_chain_on_their_day_only(register):
    sheet(register, "pair,organ,candidate_blood_type,donor,donor_blood_type\nP1,kidney,O,D1,A")
    register.add_donor("DD", {"blood_type": "O"}, on(5), deceased=True)
    assert len(register.run(on(5)).exchanges) == 1
    with pytest.raises(InputError, match="could give only on 2026-01-05"):
        register.approve(1, on(9))
    assert not register.run(on(9)).exchanges
    assert statuses(register)["DD"] == "released"


def test_a_change_of_graft_or_arc_needs_approval_again_and_another_change_does_not(register):
    sheet(register, LIVERS.format(weight=65), liver_rule="graft")
    register.run(on(2))
    register.approve(1, on(3))
    sheet(register, LIVERS.format(weight=64), on(4))
    assert register.exchange(1).state == "approved"
    told = sheet(register, LIVERS.format(weight=70), on(5)).notices[0]
    assert "D2 to P1 was the left lobe, and is now the right lobe" in told.text
    assert (register.exchange(1).state, proposed(register.run(on(5)))) == ("proposed", [])
    with pytest.raises(InputError, match="needs approval again"):
        register.transplant("D2", "P1", on(6))
    register.edit("D2", {"blood_type": "B"}, on(6))
    with pytest.raises(InputError, match=r"cannot be approved\. Donor D2 cannot give to P1"):
        register.approve(1, on(6))
    register.edit("D2", {"blood_type": "A"}, on(7))
    register.approve(1, on(7))
    register.transplant("D2", "P1", on(8))
    assert register.database.rows("SELECT graft FROM register_transplants") == [("right lobe",)]


def test_a_run_is_verified_after_an_erasure_unless_its_policy_used_what_was_erased(
    register, tmp_path
):
    sheet(register, LIVERS.format(weight=65), liver_rule="graft")
    for name in ("days_waited", "weight_kg"):
        policy = tmp_path / f"{name}.toml"
        policy.write_text(f'[[priority]]\nname = "most"\nmaximise = "candidate.{name}"\n')
        register.run(on(2), changes={"policy": policy})
    register.set_status("P1", "withdrawn", on(3))
    register.erase("P1", on(3))
    assert register.verify(1).proven
    with pytest.raises(OrganswapError, match="those of candidate P1 were erased since"):
        register.verify(2)


def test_new_antibodies_make_a_crossmatch_due_again(register):
    approved(register, "1>2 2>1")
    register.edit("D2", {"hla": "A1 A2 B7 B8 DR4 DR15"}, on(3))
    register.crossmatch("D1", "P2", "negative", on(4))
    register.crossmatch("D2", "P1", "negative", on(4))
    register.edit("P1", {"unacceptable": "B57"}, on(6))
    assert register.exchange(1).state == "approved"
    assert [test.candidate for test in register.tests_due("2026-01-07")] == ["P1"]
    screens = [test.candidate for test in register.tests_due("2026-04-22") if not test.donor]
    assert screens == ["P2"]


def test_a_run_holds_no_lock_and_is_refused_if_an_entry_overtakes_it(register, monkeypatch):
    from organswap.register import running

    listed(register, "1>2 2>1")
    search_run = running.search_run

    def withdraw_meanwhile(*given):
        other = threading.Thread(target=register.set_status, args=("P1", "withdrawn", on(2)))
        other.start()
        other.join()
        return search_run(*given)

    monkeypatch.setattr(running, "search_run", withdraw_meanwhile)
    with pytest.raises(InputError, match="P1 changed while the run was searching"):
        register.run(on(2), search=Search(5))
    assert (register.runs(), register.database.pool_names()) == ([], [])


def test_an_entry_that_is_sent_twice_is_recorded_once_and_a_stale_one_is_refused(register):
    seen = listed(register, "1>2 2>1").events[-1].number
    assert register.run(on(2, request="a")).number == register.run(on(2, request="a")).number
    stamp = on(3, request="b", seen=seen)
    first = register.edit("P1", {"cpra": "40%"}, stamp)
    assert register.edit("P1", {"cpra": "40%"}, stamp).events == first.events
    with pytest.raises(InputError, match="P1 has changed since you looked: Ada recorded"):
        register.edit("P1", {"cpra": "50%"}, replace(stamp, request="c"))
    assert register.person("P1").values["cpra"] == 0.4


def test_a_persons_own_choice_takes_the_place_of_a_proposal(register):
    listed(register, "1>2 2>3 3>1 2>1")
    register.run(on(2))
    with pytest.raises(InvalidMatchingError, match="cannot give"):
        register.propose(Exchange("cycle", ("D3", "D1"), ("P1", "P3")), on(3))
    register.propose(Exchange("cycle", ("D2", "D1"), ("P1", "P2")), on(3))
    assert [each.state for each in register.exchanges()] == ["cancelled", "proposed"]


def test_an_alternative_can_be_proposed_and_offers_teach_the_next_run(register):
    listed(register, "1>2 2>1 3>4 4>3 2>3 3>2")
    assert register.run(on(2), alternatives=1).clearing.transplants == 4
    register.propose(1, on(2))
    assert [each.state for each in register.exchanges()] == ["cancelled", "cancelled", "proposed"]
    register.crossmatch("D2", "P3", "positive", on(3))
    register.crossmatch("D3", "P2", "negative", on(3))
    assert register.offers().select("donor", "succeeded", "candidate_hospital").rows() == [
        ("D2", False, "North"),
        ("D3", True, "South"),
    ]
    obstacles = [each.obstacle for each in register.terms("D2", ["P1", "P3", "P4"])]
    assert obstacles[:2] == ["", "positive crossmatch, on 2026-01-03"]
    assert "does not list" in obstacles[2]
    pool = register.run(on(4), changes={"learn_by": "candidate.hospital"}).pool
    chances = dict(zip(pool.arcs.candidates, pool.arcs.success_probabilities, strict=True))
    assert chances[pool.candidate_row("P1")] < chances[pool.candidate_row("P2")]
