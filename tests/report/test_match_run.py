import math
from collections import Counter
from dataclasses import replace
from html.parser import HTMLParser
from itertools import combinations

import pytest

from organswap.generator import generate
from organswap.models import clear, clear_by_priorities, explain_unmatched
from organswap.pool import Exchange, People, Pool
from organswap.report import write_report
from organswap.report.match_run.drawing import RADIUS, draw
from tests.report.awkward import IDS


class Page(HTMLParser):
    def __init__(self, pool, clearing, folder):
        super().__init__()
        self.tags, self.attributes, self.texts = Counter(), set(), []
        write_report(pool, clearing, explain_unmatched(pool, clearing), folder / "run.html")
        self.feed((folder / "run.html").read_text(encoding="utf-8"))
        self.text = " ".join("".join(self.texts).split())

    def handle_starttag(self, tag, attributes):
        self.tags[tag] += 1
        self.attributes.update(name for name, _ in attributes)

    def handle_data(self, text):
        self.texts.append(text)


def test_ids_stay_text_and_nothing_is_fetched(awkward_run, tmp_path):
    page = Page(*awkward_run, tmp_path)
    assert {*IDS, "<i>giver</i>", "Match run: </title><b>pool</b>"} <= set(page.texts)
    assert not {"b", "i", "r", "script", "link", "img"} & set(page.tags)
    assert not {"src", "href"} & page.attributes
    assert "url(" not in page.text


def test_every_exchange_is_drawn_and_every_unmatched_has_a_reason(awkward_run, tmp_path):
    page = Page(*awkward_run, tmp_path)
    assert (page.tags["svg"], page.tags["circle"], page.tags["path"]) == (2, 8, 7)
    assert "Proven optimal: no matching within the caps does better" in page.text
    assert "(transplants in this matching: 7)" in page.text
    assert "No compatible donor (1)" in page.text
    assert "Left out in competition (1)" in page.text
    assert "4 transplants lost" in page.text


@pytest.mark.parametrize("priorities", [False, True])
def test_an_unproven_matching_says_so(awkward_run, tmp_path, priorities):
    pool, clearing = awkward_run
    clearing = replace(clearing, status="time_limit", bound=8)
    if priorities:
        clearing = clear_by_priorities(pool, ["transplants"], 6, time_limit=0)
    page = Page(pool, clearing, tmp_path)
    assert "Not proven optimal: the search reached its time limit." in page.text
    assert "Proven optimal" not in page.text


def test_a_generated_pool_shows_its_data_rules_and_grafts(tmp_path):
    pool = generate("liver", 40, 1, liver_rule="graft")
    clearing = clear_by_priorities(pool, ["transplants", "fewest-right-lobes"])
    page = Page(pool, clearing, tmp_path)
    assert page.text.count("right lobe, ") == clearing.details["priorities"][1]["value"] > 0
    assert page.text.count("mL estimated") == clearing.transplants
    for words in (
        "generated, not real",
        "NHANES",
        *(r["description"] for r in pool.details["rules"]),
    ):
        assert words in page.text


def test_particulars_are_not_rounded_across_a_threshold(tmp_path):
    pool = Pool.from_arcs({"a": "A", "b": "B"}, [("a", "B"), ("b", "A")])
    people = People("AB", {"age": [17.9, math.nan], "cpra": [0.9995, 0.0]})
    pool = replace(pool, candidates=people)
    text = Page(pool, clear(pool), tmp_path).text
    assert "17 y · cPRA 99.95%" in text
    assert "BcPRA 0%" in text


def test_an_empty_pool_has_a_page(tmp_path):
    pool = Pool.from_arcs({}, [])
    assert "The matching has no exchange." in Page(pool, clear(pool), tmp_path).text


@pytest.mark.parametrize("kind", ["cycle", "chain"])
@pytest.mark.parametrize("length", [2, 3, 4, 7, 30])
def test_discs_fit_and_arrows_point_at_those_who_receive(kind, length):
    candidates = tuple(map(str, range(length)))
    drawing = draw(Exchange(kind, tuple(f"d{k}" for k in candidates), candidates))
    centres = [disc.centre for disc in drawing.discs]
    assert all(abs(a - b) > 2 * RADIUS for a, b in combinations(centres, 2))
    for corner in (*centres, *(drawing.size - centre for centre in centres)):
        assert min(corner.real, corner.imag) > RADIUS

    def nearest(point):
        return min(drawing.discs, key=lambda disc: abs(disc.centre - point)).label

    givers = ("d0" if kind == "chain" else candidates[-1], *candidates[:-1])
    drawn = [(nearest(start), nearest(tip)) for start, tip, *_ in drawing.arrows]
    assert drawn == list(zip(givers, candidates, strict=True))
