import pytest

from organswap.policy import Policy, next_run
from organswap.policy.next_run import clear_run, explain_run
from organswap.pool import InputError, OrganswapWarning, Pool, Withdrawals, read_pool
from organswap.report import write_report
from organswap.store import Database

POOL = Pool.from_arcs(
    {"x": "1", "y": "1", "z": "2", "1": "12"},
    [("x", "2"), ("y", "2"), ("z", "1"), ("1", "2"), ("z", "12")],
)


def test_one_text_is_one_id_and_a_pair_stands_for_its_donors():
    assert Withdrawals("12").apply(POOL).candidates.ids == ("1", "2")
    assert Withdrawals(arcs=("2", "1")).resolved(POOL).arcs == (("z", "1"),)
    assert Withdrawals(arcs=("1", "2")).resolved(POOL).arcs == (("1", "2"),)  # the donor's id
    rest = POOL.without(candidates="12")
    assert Withdrawals(arcs=("1", "2")).resolved(rest).arcs == (("x", "2"), ("y", "2"))


def test_a_stored_clearing_keeps_its_withdrawals_in_a_report(tmp_path):
    database = Database(tmp_path / "db.duckdb")
    database.save_pool(POOL, "p")
    database.save_clearing("p", clear_run(POOL, without=Withdrawals("12", arcs=("z", "1"))))
    pool, clearing = database.load_pool("p"), database.load_clearing("p")
    write_report(pool, clearing, explain_run(pool, clearing), tmp_path / "run.html")
    page = (tmp_path / "run.html").read_text("utf-8")
    assert "<strong>2</strong><span>Candidates" in page
    assert "This pair is withdrawn." in page
    assert "Left out in competition" not in page


def test_a_sheet_read_by_other_rules_is_noticed(sheet):
    database, file = Database(), sheet("june.csv", "A1 B1")
    database.save_pool(read_pool(file, liver_rule="graft"))
    database.save_clearing("june", clear_run(database.load_pool("june")))
    with pytest.warns(OrganswapWarning, match="made by other rules than clearing 1 of pool june"):
        clear_run(read_pool(file), after=next_run.read_earlier("june"))


@pytest.mark.parametrize(
    "call",
    [
        lambda: clear_run("pairs.csv"),
        lambda: clear_run(POOL, after="june"),
        lambda: clear_run(POOL, without=["1"]),
        lambda: clear_run(POOL, policy=3),
        lambda: clear_run(POOL, priorities=[3]),
        lambda: clear_run(POOL, alternatives=-1),
        lambda: next_run.with_alternatives(POOL, None, 1),
        lambda: next_run.explain_donor(POOL, ["1"], "z"),
        lambda: next_run.explain_candidate(POOL, "1", "june"),
        lambda: next_run.explain_run(None, clear_run(POOL)),
        lambda: next_run.verify_run(POOL, {}),
        lambda: next_run.read_earlier(None),
        lambda: next_run.note_left_behind("db", POOL, clear_run(POOL)),
        lambda: Withdrawals(arcs="xy"),
    ],
)
def test_a_wrong_type_gets_a_clear_error(call):
    with pytest.raises(InputError):
        call()


def test_a_whole_exchange_is_kept_before_more_transplants_of_a_broken_one():
    def pool(arcs):
        return Pool.from_arcs({pair: pair for pair in "ABPQRS"}, map(tuple, arcs.split()))

    june = clear_run(pool("AB BA PQ QR RS SP"), max_cycle=5)
    # Five transplants either way: P-Q-R-S-A has three of June's, and A-B with P-R-Q has two.
    july = clear_run(pool("AB BA PQ QR RS SA AP PR RQ QP"), after=june)
    assert sorted(map(sorted, july.cycles)) == [["A", "B"], ["P", "Q", "R"]]


def test_an_alternative_can_be_among_people_who_were_all_left_out():
    swaps = Pool.from_arcs(
        {"a": "1", "b": "2", "c": "3", "d": "4"}, [("a", "2"), ("b", "1"), ("c", "4"), ("d", "3")]
    )
    one_theatre = Policy('[[limit]]\nname = "theatres"\nsum = "1"\nat_most = 2')
    with pytest.warns(OrganswapWarning, match="after 1 alternative, no other"):
        best = clear_run(swaps, policy=one_theatre, alternatives=2)
    [other] = best.details["alternatives"]
    assert (best.transplants, other["transplants"]) == (2, 2)
    assert sorted(other["gained"] + other["lost"]) == list("1234")
