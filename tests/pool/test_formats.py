"""GraphML, the five-column ``.input``, adjacency lists, and telling a format by its content."""

import csv
import gzip
import io
import lzma
import warnings
import zipfile

import networkx as nx
import pytest

from organswap.models import clear
from organswap.pool import InputError, OrganswapWarning, read_pool, write_pool
from tests.pool.examples import (
    EXAMPLE,
    FILES,
    FIVE_COLUMNS,
    GRAPHML,
    INPUT,
    LISTS,
    attributes,
    changed,
    graph,
    refusal,
    saved,
)


@pytest.mark.parametrize("name", FILES)
@pytest.mark.parametrize("saved_as", ["p.txt", "p", "p.2024", "p.dat.gz"])
def test_the_content_tells_the_format(tmp_path, name, saved_as):
    content = FILES[name].encode("utf-16" if saved_as == "p" else "utf-8")
    path = saved(tmp_path, saved_as, gzip.compress(content) if "gz" in saved_as else content)
    assert graph(read_pool(path)) == graph(EXAMPLE)


def test_other_formats_by_content(tmp_path):
    write_pool(EXAMPLE, tmp_path / "p.parquet")
    contents = {
        "parquet": (tmp_path / "p.parquet").read_bytes(),
        "input": INPUT,
        "graphml": GRAPHML,
    }
    for name, content in contents.items():
        assert read_pool(saved(tmp_path, "p.txt", content)).details["file"]["format"] == name
    assert graph(read_pool(saved(tmp_path, "p.xml", GRAPHML))) == graph(EXAMPLE)


def test_a_misleading_suffix_is_overruled_on_request(tmp_path):
    path = saved(tmp_path, "p.json", FILES["current.wmd"])
    assert refusal(path).endswith('It looks like a PrefLib file: try `format="wmd"`')
    assert graph(read_pool(path, format="WMD")) == graph(EXAMPLE)
    path = saved(tmp_path, "p.wmd", "source,target\n1,2\n2,1\n")
    assert refusal(path).endswith('try `format="csv"`')
    assert len(read_pool(path, format="csv").arcs) == 2
    with pytest.raises(InputError, match="no format 'gml'; choose one of wmd, input"):
        read_pool(path, format="gml")


def zipped(name):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w") as archive:
        archive.writestr(name, "x")
    return stream.getvalue()


@pytest.mark.parametrize(
    ("name", "content", "looks"),
    [
        ("p.pdf", b"%PDF-1.7\n\0", "a PDF document"),
        ("p.zip", zipped("pool.wmd"), "a zip archive"),
        ("p.xlsx", zipped("word/document.xml"), "a Word document"),
        ("p.csv", "<!DOCTYPE html><html>Not found", "a web page"),
        ("p.dot", "digraph G {\n1 -> 2;\n}", "a Graphviz graph"),
        ("p.gml", "\n".join(nx.generate_gml(nx.DiGraph([(1, 2)]))), "a GML graph"),
        ("p.txt", "Dear Sam\nThe pool follows on Monday\n", "plain text, from 'Dear Sam'"),
        ("p.json", '{"nodes": [], "links": []}', "only 'nodes', 'links'"),
        ("p.json", "[[0, 1], [1, 0]]", "not one object"),
        ("p.json", '{"donors": [{"mrn": "D1", "abo": "A"}]}', "not a kep_solver pool"),
        ("p.json", '{"donors": [{"id": "D1", "abo": "A"}]}', "no 'sources' or 'matches', only"),
        ("p.xml", "<gexf/>", "its root is 'gexf'"),
    ],
)
def test_a_file_that_fits_nothing_is_told_what_would_work(tmp_path, name, content, looks):
    message = refusal(saved(tmp_path, name, content))
    assert looks in message
    assert "The formats that work are a sheet of pairs, an edge list" in message


@pytest.mark.parametrize("gap", [" ", "\t"])
def test_five_columns_have_altruists_and_failures(tmp_path, gap):
    text = FIVE_COLUMNS.replace(" ", gap)
    assert graph(read_pool(saved(tmp_path, "p.txt.xz", lzma.compress(text.encode())))) == (
        {"0", "2"},
        {"d0": "0", "1": None, "d2": "2"},
        {("d0", "2"): (2.5, 0.1), ("1", "0"): (0, 1), ("d2", "0"): (1, 0.75)},
    )


@pytest.mark.parametrize(
    ("text", "old", "new", "message"),
    [
        (FIVE_COLUMNS, "2 1 0.0 1", "2 1 0.0 0", "line 6: the arc from 2 to 1 ends at an altruist"),
        (FIVE_COLUMNS, "0.9", "90", "line 3: the arc from 0 to 2 has a failure probability"),
        (FIVE_COLUMNS, "2.5 0", "2.5 2", "line 3: the arc from 0 to 2 has a fourth column"),
        (
            FIVE_COLUMNS,
            " 0 0.9",
            "",
            "line 3: expected an arc as 'from to weight is_dummy failure'",
        ),
        (FIVE_COLUMNS, "-1 -1 -1\n", "", "without its closing line"),
        (LISTS, "4 1 3 4", "4 1 3 5", "line 1: the header states 4 vertices"),
        (LISTS, "[3]", "[0]", "vertex 2: candidate '0' is unknown"),
        (LISTS, "[3]", "[4]", "ends at an altruist"),
        (LISTS, "[2.5]", "[]", "differ in length"),
    ],
)
def test_a_fault_in_five_columns_or_in_lists(tmp_path, text, old, new, message):
    assert message in refusal(saved(tmp_path, "p", text.replace(old, new)))


def test_adjacency_lists(tmp_path):
    with pytest.warns(OrganswapWarning, match="from 4 on are taken as the altruists"):
        assert graph(read_pool(saved(tmp_path, "p.txt", LISTS))) == graph(EXAMPLE)


def test_graphml_gives_attributes_to_their_owners(tmp_path):
    pool = read_pool(saved(tmp_path, "p.graphml", GRAPHML))
    assert attributes(pool.candidates) == {"blood_type": ["B", "", ""], "age": [None, 9, None]}
    assert attributes(pool.donors) == {"blood_type": ["A", "", "", ""], "age": [None] * 3 + [40]}


def test_an_undirected_graph_is_one_of_swaps(tmp_path):
    nx.write_graphml(nx.Graph([(1, 2, {"colour": "red"})]), tmp_path / "p.graphml")
    with pytest.warns(OrganswapWarning) as caught:
        pool = read_pool(tmp_path / "p.graphml")
    assert set(graph(pool)[2]) == {("1", "2"), ("2", "1")}
    assert ["swap" in str(caught[0].message), "'colour'" in str(caught[1].message)] == [True] * 2


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('target="3"', 'target="9"', "line 14: candidate '9' is unknown"),
        ('<node id="3"/>', '<node id="2"/>', "line 11: the node '2' is listed twice"),
        ("2.5", "much", "line 14: the weight is 'much'"),
        ('key="w">7', 'key="x">7', "line 16: no <key> declares 'x'"),
        ('target="3"', 'target="4"', "ends at an altruist"),
        ('<node id="3"/>', '<node id="3"><graph/></node>', "line 11: a pool is one plain graph"),
        ("</graphml>", "", "cut off"),
        ("<graphml ", '<!DOCTYPE g [<!ENTITY e "x">]><graphml ', "entities"),
    ],
)
def test_a_fault_in_graphml(tmp_path, old, new, message):
    assert message in refusal(changed(tmp_path, "pool.graphml", old, new))


def test_the_shared_inputs(shared):
    warnings.simplefilter("ignore", OrganswapWarning)
    with (shared / "inputs/expected.csv").open() as file:
        rows = [row for row in csv.DictReader(file) if row["file"].startswith("pools/")]
    assert rows
    for row in rows:
        path, right = shared / "inputs" / row["file"], row["right_result"].split()[0]
        if right == "refused":
            assert "not a kep_solver pool" in refusal(path)
        else:
            assert clear(read_pool(path)).transplants == int(right), row
