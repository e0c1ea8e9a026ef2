import pytest
from hypothesis import given
from hypothesis import strategies as st

from organswap.pool import Exchange, InputError, Matching
from organswap.rules import (
    GRAFTS,
    DonorWeight,
    GraftSize,
    grafts,
    grafts_by_candidate,
    notices,
    why_not,
)
from tests.rules.people import pool_of

MEASURED = {"liver_ml": 1500, "right_lobe_ml": 960, "left_lobe_ml": 540, "segments_2_3_ml": 240}


def meet(donor, kg, candidate=(), **limits):
    """The graft, and the reason if there is none."""
    taker = {"organ": "liver", "weight_kg": kg, **dict(candidate)}
    pool = pool_of([GraftSize(**limits)], [donor], [taker])
    graft = grafts(pool, 0, 0)
    assert len(pool.arcs) == (graft.names != [""])
    return graft, why_not(pool, 0, 0)[0]


@pytest.mark.parametrize(
    ("kg", "expected"),
    [
        (5.99, ""),
        (6, "segments 2-3"),  # 240 g is 4% of 6 kg
        (30, "segments 2-3"),  # and 0.8% of 30 kg
        (30.01, "left lobe"),
        (67.5, "left lobe"),  # 540 g is 0.8% of 67.5 kg
        (67.51, "right lobe"),
        (120, "right lobe"),  # 960 g is 0.8% of 120 kg
        (120.01, ""),
    ],
)
def test_the_safest_graft_within_the_ratio_is_chosen(kg, expected):
    assert meet(MEASURED, kg)[0].names == [expected]


def test_a_graft_comes_with_its_figures():
    graft, reason = meet(MEASURED, 80)
    assert (graft.volume_ml[0], graft.measured[0], reason) == (960, True, "")
    assert graft.ratio_percent[0] == pytest.approx(1.2)
    assert graft.remnant_percent[0] == pytest.approx(36)


@pytest.mark.parametrize(
    ("right", "least", "allowed"),
    [(1050, 30, True), (1051, 30, False), (975, 35, True), (976, 35, False)],
)
def test_the_donor_keeps_enough(right, least, allowed):
    graft, reason = meet({"liver_ml": 1500, "right_lobe_ml": right}, 90, min_remnant_percent=least)
    assert graft.names == ["right lobe" if allowed else ""]
    assert ("too little liver" in reason) != allowed


def test_only_agreed_grafts_are_given():
    assert meet(MEASURED | {"grafts": "right lobe"}, 60)[0].names == ["right lobe"]
    assert "does not agree" in meet(MEASURED | {"grafts": "segments 2-3, left lobe"}, 80)[1]


@pytest.mark.parametrize(
    ("donor", "kg", "limits", "words"),
    [
        (MEASURED, 121, {}, "too small"),
        (MEASURED, 5, {}, "too large"),
        (MEASURED, 35, {"max_ratio_percent": 1}, "no graft"),
        ({}, 70, {}, "not known"),
        (MEASURED, float("nan"), {}, "not known"),
    ],
)
def test_each_refusal_names_its_cause(donor, kg, limits, words):
    assert words in meet(donor, kg, **limits)[1]


BODY = {"weight_kg": 80, "height_cm": 180}  # exactly 2 square metres


@pytest.mark.parametrize(
    ("donor", "formula", "whole"),
    [(BODY, "vauthey", 1740.15), (BODY, "urata", 1414.8), ({"weight_kg": 80}, "vauthey", 1672.6)],
)
def test_volumes_are_estimated_from_the_body(donor, formula, whole):
    for kg, share in ((20, 0.16), (55, 0.3545), (100, 0.6455)):
        graft, _ = meet(donor, kg, formula=formula)
        assert graft.volume_ml[0] == pytest.approx(whole * share)
        assert graft.remnant_percent[0] == pytest.approx(100 * (1 - share))
        assert not graft.measured[0]


@pytest.mark.parametrize(
    ("known", "left", "remnant", "source"),
    [
        ({"liver_ml": 1600, "right_lobe_ml": 1000}, 600, 62.5, "by subtraction"),
        ({"left_lobe_ml": 600, "right_lobe_ml": 900}, 600, 60, "measured"),
        ({"liver_ml": 2000}, 709, 64.55, "estimated"),
        ({"right_lobe_ml": 1140.15}, 600, 100 * 1140.15 / 1740.15, "estimated"),
        ({"right_lobe_share": 0.6}, 696.06, 60, "estimated"),
    ],
)
def test_measurements_come_before_estimates(known, left, remnant, source):
    graft, _ = meet(BODY | known, 60)
    assert (graft.names, graft.sources) == (["left lobe"], [source])
    assert graft.measured[0] == (source == "measured")
    assert (graft.volume_ml[0], graft.remnant_percent[0]) == pytest.approx((left, remnant))


@pytest.mark.parametrize(
    ("candidate", "kg", "enough"),
    [
        ({"height_cm": 150, "age": 50}, 96, 696.06),  # 40% of Vauthey's 1,740.15 mL
        ({"height_cm": 150, "age": 15}, 96, 565.92),  # a child: 40% of Urata's 1,414.8 mL
    ],
)
def test_a_share_of_the_standard_volume_can_also_be_enough(candidate, kg, enough):
    def chosen(left, **limits):
        donor = {"liver_ml": 1800, "left_lobe_ml": left, "grafts": "left lobe"}
        return meet(donor, kg, candidate, **limits)[0].names

    assert chosen(enough, min_volume_percent=40) == ["left lobe"]
    assert chosen(enough - 0.01, min_volume_percent=40) == chosen(enough) == [""]


@given(
    st.integers(900, 2200),
    st.integers(52, 78),
    st.integers(3, 140),
    st.sets(st.sampled_from(GRAFTS), min_size=1),
)
def test_agrees_with_whole_number_arithmetic(whole, percent, kg, agreed):
    right = whole * percent // 100
    volumes = dict(zip(GRAFTS, ((whole - right) // 2, whole - right, right), strict=True))
    adequate = [
        name
        for name, ml in volumes.items()
        if name in agreed and 8 * kg <= ml <= 40 * kg and 10 * (whole - ml) >= 3 * whole
    ]
    donor = {"liver_ml": whole, "right_lobe_ml": right, "segments_2_3_ml": volumes[GRAFTS[0]]}
    assert meet(donor | {"grafts": ", ".join(agreed)}, kg)[0].names == (adequate or [""])[:1]


def test_there_is_no_graft_for_a_kidney_or_under_the_weight_rule():
    kidney = [{"organ": "kidney", "weight_kg": 70}]
    assert grafts(pool_of([GraftSize()], [MEASURED], kidney), 0, 0).kind.tolist() == [-1]
    assert grafts(pool_of([DonorWeight()], [MEASURED], kidney), 0, 0) is None


@pytest.mark.parametrize(
    "limits",
    [
        {"min_ratio_percent": 0.008},
        {"min_remnant_percent": 0.3},
        {"min_volume_percent": 0.4},
        {"min_ratio_percent": 5},
        {"max_ratio_percent": float("nan")},
        {"formula": "guess"},
    ],
)
def test_senseless_limits_are_refused(limits):
    with pytest.raises(InputError):
        GraftSize(**limits)


def test_a_matching_names_the_grafts_of_its_livers():
    candidates = [{"organ": organ, "weight_kg": 60} for organ in ("kidney", "liver")]
    pool = pool_of([GraftSize()], [MEASURED] * 2, candidates)
    chains = Exchange("chain", ("d0",), ("c1",)), Exchange("chain", ("d1",), ("c0",))
    assert grafts_by_candidate(pool, Matching(chains)) == {"c1": "left lobe"}
    assert grafts_by_candidate(pool, Matching(())) == {}


def test_the_grams_in_a_millilitre_scale_the_ratio():
    assert meet(MEASURED, 120, grams_per_ml=0.9)[0].names == [""]
    graft, _ = meet(MEASURED, 108, grams_per_ml=0.9)  # 864 g is 0.8% of 108 kg
    assert (graft.volume_ml[0], graft.ratio_percent[0]) == pytest.approx((960, 0.8))


def test_the_released_settings_are_still_written_and_read_as_they_were():
    settings = "min_ratio_percent=0.8, max_ratio_percent=4.0, min_remnant_percent=30.0"
    assert repr(GraftSize()) == f"GraftSize({settings}, min_volume_percent=None, formula='vauthey')"
    assert "grams_per_ml=0.9" in repr(GraftSize(grams_per_ml=0.9))
    pool = pool_of([GraftSize()], [MEASURED], [{"weight_kg": 80}])
    del pool.details["rules"][0]["grams_per_ml"]
    assert grafts(pool, "d0", "c0").ratio_percent[0] == pytest.approx(1.2)


@pytest.mark.parametrize(
    "setting", [{"grams_per_ml": 1050}, {"grams_per_ml": "1"}, {"formula": ["urata"]}]
)
def test_a_setting_of_the_wrong_kind_is_bad_input(setting):
    with pytest.raises(InputError):
        GraftSize(**setting)


def test_a_refusal_gives_the_figures_of_each_graft():
    donor = {"liver_ml": 1500, "right_lobe_ml": 1051, "segments_2_3_ml": 240}
    pool = pool_of([GraftSize()], [donor], [{"weight_kg": 80}])
    assert why_not(pool, 0, 0, detailed=True)[0].endswith(
        "(segments 2-3: 240 mL, 0.3% of 80 kg, under 0.8%; left lobe: 449 mL, 0.56% of 80 kg, "
        "under 0.8%; right lobe: 1,051 mL, the donor would keep 29.9%, under 30%)"
    )


def test_a_result_of_the_weight_rule_names_the_transplants_that_have_no_graft():
    donors, candidates = [{"weight_kg": 95}] * 2, [{"weight_kg": 3}, {"weight_kg": 80}]
    infant, adult = (Exchange("chain", (f"d{row}",), (f"c{row}",)) for row in (0, 1))
    pool = pool_of([DonorWeight()], donors, candidates)
    [notice] = notices(pool, Matching((infant, adult)))
    assert "1 transplant: donor 'd0' (95 kg) to candidate 'c0' (3 kg), as every" in notice
    assert notices(pool, Matching((adult,))) == notices(pool, Matching(())) == notices(pool) == []


def test_a_pool_of_the_weight_rule_has_grafts_by_any_rule_that_is_given():
    pool = pool_of([DonorWeight()], [MEASURED], [{"weight_kg": 60}])
    assert grafts(pool, "d0", "c0") is None
    assert grafts(pool, "d0", "c0", rule=GraftSize(min_ratio_percent=1)).names == ["right lobe"]
