import gzip
import lzma

import pytest

from organswap.pool import OrganswapWarning, read_pool
from tests.pool.examples import (
    DAT,
    EXAMPLE,
    FILES,
    INPUT,
    NDDS,
    assert_same,
    attributes,
    changed,
    graph,
    refusal,
    saved,
)

SAVED_AS = {
    "plain": ("", str.encode),
    "gz": (".gz", lambda text: gzip.compress(text.encode())),
    "xz": (".XZ", lambda text: lzma.compress(text.encode())),
    "two xz streams": (
        ".xz",
        lambda t: lzma.compress(t[:9].encode()) + lzma.compress(t[9:].encode()),
    ),
    "unpacked by the browser": (".gz", str.encode),
    "windows": ("", lambda text: text.replace("\n", "\r\n").encode("utf-8-sig")),
    "old mac": ("", lambda text: text.replace("\n", "\r").encode()),
    "notepad's unicode": ("", lambda text: text.replace("\n", "\r\n").encode("utf-16")),
    "utf-16 unmarked": ("", lambda text: text.encode("utf-16-be")),
    "utf-32": ("", lambda text: text.encode("utf-32")),
    "blank lines": ("", lambda text: ("\n" + text.replace("\n", " \n\n")).encode()),
    "no last newline": ("", lambda text: text.rstrip().encode()),
}


@pytest.mark.parametrize("name", FILES)
@pytest.mark.parametrize("form", SAVED_AS)
def test_every_format_gives_the_same_graph(tmp_path, name, form):
    suffix, encode = SAVED_AS[form]
    pool = read_pool(saved(tmp_path, name + suffix, encode(FILES[name])))
    assert graph(pool) == graph(EXAMPLE)
    assert pool.name == name.partition(".")[0]
    assert pool.details["file"]["name"] == name + suffix


@pytest.mark.parametrize("form", SAVED_AS)
def test_input_and_ndds_keep_their_own_numbers(tmp_path, form):
    suffix, encode = SAVED_AS[form]
    saved(tmp_path, "a.b.ndds" + suffix.lower(), encode(NDDS))
    pool = read_pool(saved(tmp_path, "a.b.input" + suffix, encode(INPUT)))
    assert graph(pool) == (
        {"0", "1", "2"},
        {"d0": "0", "d1": "1", "d2": "2", "0": None},
        {("d0", "1"): (1, 1), ("d1", "2"): (2.5, 1), ("d2", "0"): (0, 1), ("0", "0"): (7, 1)},
    )


@pytest.mark.parametrize("name", ["first.json", "second.json", "pool.yaml"])
def test_kep_solver_attributes(tmp_path, name):
    pool = read_pool(saved(tmp_path, name, FILES[name]))
    assert attributes(pool.donors) == {
        "age": [50, None, None, None],
        "blood_type": ["A", "O", "", ""],
    }
    assert attributes(pool.candidates) == {
        "cpra": [0.85, 0, 0.007],
        "blood_type": ["B", "AB", ""],
        "waiting_time": [12, None, None],
        "highly_sensitised": [1, 0, None],
    }


@pytest.mark.parametrize("table", [DAT, DAT.replace(",", ";").replace(".", ",").lower()])
def test_the_dat_table_gives_attributes_but_no_blood_type_for_an_altruist(tmp_path, table):
    saved(tmp_path, "p.dat", table)
    pool = read_pool(saved(tmp_path, "p.wmd.gz", gzip.compress(FILES["current.wmd"].encode())))
    assert attributes(pool.donors) == {"blood_type": ["A", "B", "O", ""]}
    assert attributes(pool.candidates) == {
        "blood_type": ["O", "A", "B"],
        "cpra": [0.5875, 0.9, 0.05],
        "wife": [1, 0, 0],
    }


def test_a_dat_table_of_another_pool_is_noticed(tmp_path):
    saved(tmp_path, "p.dat", DAT)
    with pytest.warns(OrganswapWarning, match="out-degrees differ"):
        read_pool(saved(tmp_path, "p.wmd", FILES["legacy.wmd"]))


def test_an_altruist_may_stand_among_the_pairs(tmp_path):
    text = "3,3\n1,Altruist 1\n2,Pair 2\n3,Pair 3\n0,2,1\n2,1,1\n1,0,0\n"
    assert graph(read_pool(saved(tmp_path, "p.wmd", text))) == (
        {"2", "3"},
        {"1": None, "2": "2", "3": "3"},
        {("1", "3"): (1, 1), ("3", "2"): (1, 1)},
    )


def test_ids_in_yaml_are_not_taken_for_numbers_or_truth_values(tmp_path):
    text = (
        "donors:\n  007: {recipients: [no], code: 010, matches: [{recipient_id: 1.10, score: 1}]}\n"
        "recipients: {no: , 1.10: {}}\n"
    )
    pool = read_pool(saved(tmp_path, "p.yml", text))
    assert graph(pool) == ({"no", "1.10"}, {"007": "no"}, {("007", "1.10"): (1, 1)})
    assert attributes(pool.donors) == {"code": ["010"]}


def test_xml_is_read_in_the_encoding_that_it_declares(tmp_path):
    text = '<?xml version="1.0" encoding="windows-1250"?><data><entry donor_id="Łódź"/></data>'
    assert read_pool(saved(tmp_path, "p.xml", text.encode("cp1250"))).donors.ids == ("Łódź",)


def test_a_kep_solver_donor_may_give_to_their_own_recipient(tmp_path):
    pool = read_pool(changed(tmp_path, "first.json", '"recipient": 2', '"recipient": 1'))
    assert ("1", "1") in graph(pool)[2]


@pytest.mark.parametrize(
    ("old", "new", "warning"),
    [
        ('"pra": 0.85', '"pra": 85', "all were read as percentages"),
        ('{"data"', '{"failing_transplants": [{"donor": 1}], "data"', "'failing_transplants'"),
        ('"dage": 50', '"hla": ["A1"]', "not read, as a pool has no place for it: 'hla'"),
        ('"3": {"pra"', '"9": {"pra"', "not under 'recipients', such as '3'"),
    ],
)
def test_what_is_guessed_or_left_out_is_said(tmp_path, old, new, warning):
    with pytest.warns(OrganswapWarning, match=warning):
        pool = read_pool(changed(tmp_path, "first.json", old, new))
    assert pool.candidates["cpra"][0] == 0.85


def test_a_table_saved_with_semicolons_and_a_title_is_the_same_pool(tmp_path):
    text = FILES["table.csv"].replace(",", " ; ").replace(".", ",").replace("record", '"Record"')
    text = text.replace("donor_age", "DONOR Age")
    pool = read_pool(saved(tmp_path, "p.csv", f"sep=;\nOur pool\n;;;;\n{text};;;;\n"))
    assert_same(pool, read_pool(saved(tmp_path, "q.csv", FILES["table.csv"])))
    assert pool.donors["age"][0] == 50.5


def test_a_sheet_of_pairs_goes_to_its_own_reader(tmp_path):
    text = (
        "pair,organ,candidate_blood_type,candidate_weight_kg,donor_blood_type,donor_weight_kg\n"
        "007,liver,A,60,B,80\n008,liver,B,60,A,80\n"
    )
    pool = read_pool(saved(tmp_path, "pairs.csv", text), liver_rule="weight")
    assert (pool.name, pool.candidates.ids, len(pool.arcs)) == ("pairs", ("007", "008"), 2)
    path = saved(tmp_path, "p.csv", FILES["table.csv"])
    assert refusal(path, liver_rule="graft").endswith("do not apply: liver rule")
