"""Subsets, changed people, other rules and the attributes of arcs."""

import pickle
from datetime import date

import numpy as np
import pandas as pd
import polars as pl
import pytest

from organswap.generator import generate
from organswap.pool import InputError, Pool
from organswap.pool.arcs import positions_of
from organswap.rules import BloodType, DonorWeight, GraftSize, Rule, why_not
from organswap.rules.listed import ForbiddenArcs
from organswap.store import Database
from tests.rules.people import arc_ids, pool_of

GIVES_TO = {"O": {"O", "A", "B", "AB"}, "A": {"A", "AB"}, "B": {"B", "AB"}, "AB": {"AB"}}


class Younger(Rule):
    reason = "the donor is older"

    def test(self, donors, candidates):
        return lambda donor, candidate: donors["age"][donor] <= candidates["age"][candidate]


@pytest.fixture(scope="module")
def livers():
    return generate("liver", pairs=30, altruists=2, seed=4)


@pytest.fixture(scope="module")
def kidneys():
    return generate("kidney", pairs=30, altruists=2, seed=4)


def by_hand(pool):
    """The arcs of the weight rule, one meeting at a time."""
    candidates, donors, _ = (frame.to_dicts() for frame in pool.to_frames())
    return {
        (donor["id"], candidate["id"])
        for donor in donors
        for candidate in candidates
        if candidate["blood_type"] in GIVES_TO[donor["blood_type"]]
        and donor["weight_kg"] >= candidate["weight_kg"]
    }


def test_a_subset_is_the_pool_of_those_people(livers):
    women = livers.candidates["sex"] == "female"
    part = livers.subset(women)
    assert part.candidates.ids == tuple(np.array(livers.candidates.ids)[women])
    assert len(part.altruists) == 2
    assert arc_ids(part) == by_hand(part)
    assert part.details == livers.details
    assert part.seed == 4
    for same in (part.candidates.ids[::-1], pl.Series(women), pd.Series(women), list(women)):
        assert arc_ids(livers.subset(same)) == arc_ids(part)
    labelled = pd.Series(women, index=livers.candidates.ids).iloc[::-1]
    assert livers.subset(labelled).candidates.ids == part.candidates.ids


def test_a_subset_makes_no_donor_an_altruist(livers):
    assert livers.subset(["1"], donors=["d1", "d2", "a2"]).donors.ids == ("d1", "a2")
    assert livers.subset(["1", "2"], altruists=[]).donors.ids == ("d1", "d2")
    assert len(livers.subset([]).candidates) == 0
    with pytest.raises(InputError, match="no candidate 'x'"):
        livers.subset(["x"])
    with pytest.raises(InputError, match="mask has 2 values for 30 candidates"):
        livers.subset([True, False])


@pytest.mark.parametrize("seed", range(5))
def test_arcs_follow_changed_and_new_people(livers, seed):
    draw = np.random.default_rng(seed)

    def rows(names):
        return [
            {"id": name, "blood_type": draw.choice([*GIVES_TO]), "weight_kg": draw.uniform(40, 99)}
            for name in names
        ]

    changed = livers.with_candidates(rows(["3", "new", "11"]))
    donors = pl.DataFrame(rows(["more", "d3", "a1"]))
    changed = changed.with_donors(donors.with_columns(candidate=pl.Series(["new", "3", None])))
    assert arc_ids(changed) == by_hand(changed)
    assert changed.candidates.ids == (*livers.candidates.ids, "new")
    assert changed.paired_with[changed.donor_row("more")] == 30
    assert changed.candidates["age"][2] == livers.candidates["age"][2]


def test_a_new_attribute_changes_no_arc_and_keeps_the_rules(kidneys):
    scored = kidneys.with_arcs(weights=np.arange(len(kidneys.arcs)))
    marked = scored.with_candidates(
        {
            "hospital": {3: "York"},
            "urgent": kidneys.candidates["cpra"] > 0.5,
            "on": date(2026, 1, 2),
        }
    )
    assert marked.to_frames()[2].equals(scored.to_frames()[2])
    assert marked.candidates["hospital"][:4].tolist() == ["", "", "York", ""]
    assert marked.candidates["urgent"].dtype == bool
    assert marked.candidates["on"][0] == np.datetime64("2026-01-02")
    assert why_not(marked, marked.donors.ids, "1") == why_not(kidneys, kidneys.donors.ids, "1")


def test_a_dropped_arc_stays_out_and_values_stay_on_their_arcs(livers):
    failed, scored = sorted(arc_ids(livers))[:2]
    pool = livers.without(arcs=failed).with_arcs(weights={scored: 7}, attributes={"km": 5})
    lighter = pool.with_candidates({"weight_kg": livers.candidates["weight_kg"] - 20})
    assert arc_ids(lighter) == by_hand(lighter) - {failed}
    arcs = lighter.to_frames()[2]
    assert arcs.filter(weight=7).select("donor", "candidate").rows() == [scored]
    assert arcs["km"].null_count() == len(lighter.arcs) - len(pool.arcs) > 0


def test_a_forced_arc_stays_until_a_rule_has_a_new_reason():
    ruled = pool_of(
        [BloodType(), DonorWeight()],
        [{"blood_type": "A", "weight_kg": 60}],
        [{"blood_type": "A", "weight_kg": 70}],
    )
    bare = Pool.from_arcs({"d0": None}, [("d0", "c0")], candidates="c0")
    forced = Pool(ruled.candidates, ruled.donors, [-1], bare.arcs, details=ruled.details)
    assert len(forced.with_candidates({"weight_kg": 71}).arcs) == 1
    assert len(forced.with_candidates({"blood_type": "O"}).arcs) == 0


def test_antibodies_and_a_withheld_organ_bring_their_rules(kidneys):
    donor, candidate = min(arc_ids(kidneys))
    typed = kidneys.with_donors({"hla": "A2 B8 DR4"})
    sensitised = typed.with_candidates({"unacceptable": {candidate: "A2"}})
    assert not {arc for arc in arc_ids(sensitised) if arc[1] == candidate}
    withheld = kidneys.with_donors({"gives": {donor: "liver"}})
    assert arc_ids(withheld) == {arc for arc in arc_ids(kidneys) if arc[0] != donor}


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        ({"blood_type": "C"}, "not O, A, B or AB"),
        ({"cpra": 85}, "not a share"),
        ({"antibodies": {"1": "A2 (9000)"}}, "only when a sheet is read"),
        ({"age": [1, 2]}, "2 values for 30 candidates"),
        ({"age": {"x": 3}}, "no candidate 'x'"),
        ({"note": {"1": 3, "2": "three"}}, "must be all text"),
        ([{"id": "n", "organ": "liver"}], "for which the pool has no rule"),
        ([{"id": "n"}, {"id": "n"}], "used twice"),
    ],
)
def test_bad_changes_are_refused(kidneys, columns, message):
    with pytest.raises(InputError, match=message):
        kidneys.with_candidates(columns)


def test_new_people_need_rules_and_a_new_donor_a_candidate(kidneys):
    listed = Pool.from_edges([(1, 2), (2, 1)])
    assert arc_ids(listed.with_candidates({"age": [40, 50]})) == arc_ids(listed)
    with pytest.raises(InputError, match="records no rules"):
        listed.with_candidates([{"id": 3}])
    with pytest.raises(InputError, match="comes with"):
        kidneys.with_donors([{"id": "n", "blood_type": "O"}])


def test_a_rule_of_ones_own_is_applied_again_while_its_code_is_at_hand():
    pool = pool_of([Younger()], [{"age": 40}], [{"age": 50}])
    assert len(pool.with_donors({"age": 60}).arcs) == 0
    copied = pickle.loads(pickle.dumps(pool))
    assert len(copied.with_donors({"hospital": "York"}).arcs) == 1
    with pytest.raises(InputError, match="rule of your own"):
        copied.with_donors({"age": 60})


def test_other_rules_on_the_same_people(livers, kidneys):
    by_graft = livers.with_rules(liver_rule="graft")
    assert [each["rule"] for each in by_graft.details["rules"]] == ["blood-type", "graft"]
    fits = GraftSize().test(livers.donors, livers.candidates)
    by_type = arc_ids(livers.with_rules([BloodType()]))
    rows = livers.donor_row, livers.candidate_row
    assert arc_ids(by_graft) == {(d, c) for d, c in by_type if fits(rows[0](d), rows[1](c))}
    assert arc_ids(by_graft.with_rules(liver_rule="weight")) == arc_ids(livers)
    assert arc_ids(kidneys.with_rules(liver_rule="graft")) == arc_ids(kidneys)


def test_what_a_table_forbids_outlasts_the_rules():
    pool = pool_of([BloodType(), ForbiddenArcs([["d0", "c0"]])], [{"blood_type": "A"}], [{}, {}])
    assert arc_ids(pool.with_rules([])) == {("d0", "c1")}


def test_attributes_of_arcs_survive_subsets_frames_and_the_database(livers, tmp_path):
    ends = livers.to_frames()[2]
    first = ends.row(0)[:2]
    pool = livers.with_arcs(
        attributes={
            "route": (ends["donor"] + ">" + ends["candidate"]).to_numpy(),
            "km": np.arange(len(ends)),
            "near": np.arange(len(ends)) < 9,
            "tested": {first: date(2026, 3, 1)},
            "note": {first: "it's"},
        }
    ).without(candidates="30")
    candidates, donors, arcs = pool.to_frames()
    assert (arcs["route"] == arcs["donor"] + ">" + arcs["candidate"]).all()
    assert Pool.from_frames(candidates, donors, arcs.reverse()).to_frames()[2].equals(arcs)

    database = Database(tmp_path / "a.duckdb")
    database.save_pool(pool, "p")
    assert database.load_pool("p").to_frames()[2].equals(arcs)
    found = database.query("SELECT donor, candidate, date FROM arc_attributes WHERE date NOT NULL")
    assert found.rows() == [(*first, date(2026, 3, 1))]
    assert list(pool.with_arcs(attributes={"km": None}).arcs.attributes)[1] == "near"


@pytest.mark.parametrize("name", ["score", "crossmatch", "compatible", "failure_rate"])
def test_a_column_that_may_score_or_forbid_arcs_is_no_attribute(livers, name):
    candidates, donors, arcs = livers.to_frames()
    with pytest.raises(InputError, match=name):
        Pool.from_frames(candidates, donors, arcs.with_columns(pl.lit(0).alias(name)))


def test_meld_and_the_seed_are_columns_in_sql(tmp_path):
    pool = generate("liver", pairs=5, seed=77, meld=True)
    database = Database(tmp_path / "a.duckdb")
    database.save_pool(pool, "p")
    melds = database.query("SELECT meld FROM candidates ORDER BY id")["meld"]
    assert melds.to_list() == pool.candidates["meld"].tolist()
    assert database.query("SELECT seed FROM pools").rows() == [(77,)]


def test_many_arcs_are_found_as_each_is(livers):
    donors, candidates = np.divmod(np.arange(32 * 30), 30)
    found = [livers.arcs.find(*arc) for arc in zip(donors, candidates, strict=True)]
    expected = [-1 if each is None else each for each in found]
    assert positions_of(livers.arcs, donors, candidates).tolist() == expected
