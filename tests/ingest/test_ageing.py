"""Old sources are named, and the paper's weights are compared as they were surveyed."""

from datetime import date

import pytest

from organswap.generator import generate
from organswap.ingest import compare_profiles, ingest, load_profile, summarise_profile
from organswap.pool.provenance import old_sources
from organswap.report import facts
from tests.cli.running import organswap
from tests.ingest.files import FIXTURES


@pytest.mark.parametrize(("year", "is_old"), [(2016, False), (2017, True)])
def test_a_source_is_old_after_ten_years(year, is_old):
    sources = [{"source": "S", "vintage": "2003-2006"}, {"source": "T", "vintage": "undated"}]
    found = old_sources({"name": "mine", "sources": sources}, date(year, 6, 1))
    assert [each.text.endswith("from 2006, S.") for each in found] == [True] * is_old


def test_outputs_that_name_sources_warn_unless_the_profile_is_a_papers(tmp_path):
    for name, warns in (("paper", False), ("saidman", False), ("us-recent", True)):
        shown = organswap("profiles", "show", name, "--db", tmp_path / "d")
        assert ("from 2006, kidney candidate spouse_effect" in shown.err) == warns
        assert ("Warning" in dict(facts.data(generate(pairs=2, profile=name)))) == warns


def test_a_refresh_dates_what_it_inherits_and_names_the_newer_table(tmp_path):
    made = organswap("ingest", FIXTURES / "census.csv", "--profile", "m", "--db", tmp_path / "d")
    assert "kidney candidate cpra (2006)" in made.out
    assert "kidney candidate cpra (2020, not 2006)" in made.err
    assert "--base us-recent" in made.err
    recent = ingest(FIXTURES / "census.csv", "m", base="us-recent")
    assert [each.kind for each in recent.notices] == ["old-source"]


def donors_weight(before, after):
    shifts = compare_profiles(before, after)
    return next(each for each in shifts if (each.role, each.attribute) == ("donor", "weight_kg"))


def test_the_change_in_weight_is_the_surveys():
    paper, recent = load_profile("paper"), load_profile("us-recent")
    gains = [
        later.mean - earlier.mean
        for earlier in paper.body_measures
        for later in recent.body_measures
        if earlier[:3] == later[:3] and (earlier.measure, earlier.age) == ("weight_kg", "20+")
    ]
    shift = donors_weight(paper, recent)
    assert shift.after - shift.before == pytest.approx(sum(gains) / 2, abs=0.3)
    assert summarise_profile(paper)["donor", "any", "weight_kg"]["mean"] > shift.before + 2


def test_the_papers_own_survey_shows_no_change(shared):
    files = [shared / "raw/cdc" / f"{part}_{c}.XPT" for part in ("DEMO", "BMX") for c in "CD"]
    shift = donors_weight(load_profile("paper"), ingest(files, "again").profile)
    assert shift.after == pytest.approx(shift.before, abs=0.2)
    assert shift.size < 0.01
