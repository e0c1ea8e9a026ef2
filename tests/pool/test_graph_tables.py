"""Edge lists and matrices, and telling them from each other and from sheets of pairs."""

import gzip
import io
import itertools
import warnings

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import xlsxwriter

from organswap.pool import InputError, OrganswapWarning, read_pool, write_pool
from tests.pool.examples import graph, refusal, saved

EDGES = "source,target,weight\n1,2,1\n2,3,2.5\n3,1,1\n3,4,1\n"
BARE = EDGES.partition("\n")[2]
WEIGHTED = {("1", "2"): 1, ("2", "3"): 2.5, ("3", "1"): 1, ("3", "4"): 1}
MATRIX = ",A,B,C\nA,0,1,0\nB,0,0,1\nC,1,1,0\n"
ARCS = ["AB", "BC", "CA", "CB"]


def read(folder, text, name="p.csv", **options):
    """The pool, and its notices, which must be the same as its warnings."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", OrganswapWarning)
        pool = read_pool(saved(folder, name, text), **options)
    notices = [notice.text for notice in pool.origin.notices]
    assert [str(each.message) for each in caught] == [f"{folder / name}: {n}" for n in notices]
    return pool, " ".join(notices)


def weights(pool):
    return {arc: weight for arc, (weight, _) in graph(pool)[2].items()}


def workbook(top=0, left=0, **sheets):
    stream = io.BytesIO()
    with xlsxwriter.Workbook(stream, {"strings_to_numbers": True}) as book:
        for name, text in sheets.items():
            sheet = book.add_worksheet(name)
            for row, line in enumerate(text.splitlines(), top):
                sheet.write_row(row, left, line.split(","))
    return stream.getvalue()


@pytest.mark.parametrize(
    "text",
    [
        EDGES,
        BARE,
        *(
            form.replace(",", gap)
            for form in (EDGES, BARE)
            for gap in ("\t", " ", "   ", "|", ", ")
        ),
        *(form.replace(",", ";").replace(".", ",") for form in (EDGES, BARE)),
        BARE.replace(",", " ").replace("1 2 ", "1 2\t").replace("3 1", "3\t1"),
        EDGES.replace("source,target,weight", "From,To,Score"),
        EDGES.replace("source,target,weight", '"Donor ID","Recipient ID","Edge weight"'),
        "weight,dst,src\n1,2,1\n2.5,3,2\n1,1,3\n1,4,3\n",
        ",u,v,w\n0,1,2,1\n1,2,3,2.5\n2,3,1,1\n3,3,4,1\n",
        '"from" "to" "weight"\n"1" 1 2 1\n"2" 2 3 2.5\n"3" 3 1 1\n"4" 3 4 1\n',
        "# target source weight\n2 1 1\n3 2 2.5\n1 3 1\n4 3 1\n",
        "# made by hand, in May\n% a second comment\n" + BARE + "# the end\n",
        "Our pool\n\n" + EDGES + "\nChecked by the lab\n",
        "Our pool,,\n,,\n" + BARE + ",,\n",
        EDGES.replace("3,1,", "source,target,weight\n3,1,"),
        "1 2 {'weight': 1}\n2 3 {'weight': 2.5}\n3 1 {'weight': 1}\n3 4 {'weight': 1}\n",
        "from,to,weight,compatible\n1,2,1,yes\n2,3,2.5,1\n3,1,1,TRUE\n3,4,1,1\n4,1,,no\n",
        "1.0,2.0,1.0\n2.0,3.0,2.5\n3.0,1.0,1.0\n3.0,4.0,1.0\n",
        "u v w\n1.00e+00 2 1\n2.00e+00 3 2.5\n3.00e+00 1 1\n3.00e+00 4 1\n",
        EDGES.encode("utf-16"),
        gzip.compress(BARE.encode(), mtime=0),
    ],
)
def test_an_edge_list_however_it_is_written(tmp_path, text):
    pool, _ = read(tmp_path, text)
    assert weights(pool) == WEIGHTED
    assert graph(pool)[1] == {k: k for k in "1234"}
    assert pool.details["file"]["format"] == "edges"


@pytest.mark.parametrize(
    ("text", "arcs"),
    [
        ("1,2\n2,3\n3,1\n", ["12", "23", "31"]),
        ("1 2\n2 1", ["12", "21"]),
        ("1,2,1\n2,3,1\n3,1,1\n", ["12", "23", "31"]),
        ("0 1 1\n1 2 1\n2 0 1\n", ["01", "12", "20"]),
        ("0,1,1\n1,0,1\n", ["01", "10"]),
        ("A,B\nB,A\n", ["AB", "BA"]),
        ("A B 1\nB C 1\nC A 1\n", ["AB", "BC", "CA"]),
        ("1 2 {}\n2 1 {}\n", ["12", "21"]),
        ("#1,#2\n#2,#1\n", [("#1", "#2"), ("#2", "#1")]),
        ("Ann Lee\tBo Yu\nBo Yu\tAnn Lee\n", [("Ann Lee", "Bo Yu"), ("Bo Yu", "Ann Lee")]),
    ],
)
def test_an_edge_list_with_no_headings_says_how_it_was_read(tmp_path, text, arcs):
    pool, said = read(tmp_path, text, "p.txt")
    assert weights(pool) == dict.fromkeys(map(tuple, arcs), 1)
    assert "edge list with no headings" in said


def test_an_edge_list_with_probabilities_roles_and_an_altruist(tmp_path):
    text = "donor,patient,score,failure probability\nD1,R2,5,0.9\nD2,R1,1,0\nNDD1,R1,2,0.5\n"
    pool, said = read(tmp_path, text)
    assert graph(pool) == (
        {"R1", "R2"},
        {"D1": "R1", "D2": "R2", "NDD1": None},
        {("D1", "R2"): (5, 0.1), ("D2", "R1"): (1, 1), ("NDD1", "R1"): (2, 0.5)},
    )
    assert "'D1' is taken to be the donor of 'R1'" in said
    assert "altruists, by name: 'NDD1'" in said


def test_what_might_be_an_altruist_or_a_slip_is_said(tmp_path):
    assert read(tmp_path, EDGES)[1] == ""
    assert "no arc leads to '5'" in read(tmp_path, EDGES + "5,1,1\n")[1]
    assert "direct transplant, a cycle of one: '4'" in read(tmp_path, EDGES + "4,4,1\n")[1]


def test_headings_of_ones_own(tmp_path):
    text = "taker,giver,weight,site\n2,1,1,x\n3,2,2.5,x\n1,3,1,x\n4,3,1,x\n"
    columns = {"Giver": "source", "taker": "target", "site": "ignore"}
    assert weights(read(tmp_path, text, columns=columns)[0]) == WEIGHTED


@pytest.mark.parametrize(
    ("text", "name"),
    [
        (MATRIX, str),
        (MATRIX.replace(",", "\t"), str),
        (MATRIX.replace(",", "  "), str),
        (MATRIX.replace(",", ";"), str),
        ("Donor \\ Recipient" + MATRIX, str),
        ("#" + MATRIX, str),
        ("Who can give to whom\n\n" + MATRIX + "\nChecked by the lab\n", str),
        (MATRIX.replace("0", ""), str),
        (MATRIX.replace("0", "No").replace("1", "Yes"), str),
        (",A,B,C\nA,X,1,0\nB,0,X,1\nC,1,1,X\n", str),
        (",C,A,B\nB,1,0,0\nA,0,0,1\nC,0,1,1\n", str),
        ("A,B,C\n0,1,0\n0,0,1\n1,1,0\n", str),
        ("A,0,1,0\nB,0,0,1\nC,1,1,0\n", str),
        ("recipient/donor,A,B,C\nA,0,0,1\nB,1,0,1\nC,0,1,0\n", str),
        ("0 1 0\n0 0 1\n1 1 0\n", lambda pair: str("ABC".index(pair))),
        ("3\n0 1 0\n0 0 1\n1 1 0\n", lambda pair: str("ABC".index(pair))),
        (",1,0\n0,,1\n1,1,\n", lambda pair: str("ABC".index(pair))),
        ("- 1 0\n0 - 1\n1 1 -\n", lambda pair: str("ABC".index(pair))),
        ("0,1,2\n0,1,0\n0,0,1\n1,1,0\n", lambda pair: str("ABC".index(pair))),
        (",1,2,3\n1,,1,0\n2,0,,1\n3,1,1,\n", lambda pair: str(" ABC".index(pair))),
        (MATRIX.translate(str.maketrans("ABC", "uvw")), lambda pair: "uvw"["ABC".index(pair)]),
    ],
)
def test_a_matrix_however_it_is_written(tmp_path, text, name):
    pool, said = read(tmp_path, text)
    assert weights(pool) == {(name(a), name(b)): 1 for a, b in ARCS}
    assert ("columns give to rows" if "recipient/" in text else "rows give to columns") in said


@pytest.mark.parametrize("turned", [False, True])
def test_a_matrix_whose_labels_say_who_gives(tmp_path, turned):
    frame = pd.DataFrame(
        [[0, 2.5], [1, 0], [3, 0]], ["Donor 1", "Donor 2", "Altruist"], ["Patient 1", "Patient 2"]
    )
    pool, _ = read(tmp_path, (frame.T if turned else frame).to_csv())
    assert graph(pool)[1] == {"Donor 1": "Patient 1", "Donor 2": "Patient 2", "Altruist": None}
    assert weights(pool) == {
        ("Donor 1", "Patient 2"): 2.5,
        ("Donor 2", "Patient 1"): 1,
        ("Altruist", "Patient 1"): 3,
    }


def test_labels_in_another_case_are_paired_with_a_notice(tmp_path):
    pool, said = read(tmp_path, MATRIX.replace(",A,B,C", ",a,b,c"))
    assert graph(pool)[1] == {"A": "a", "B": "b", "C": "c"}
    assert "'A' is taken to be the donor of 'a'" in said


def test_graphs_in_a_workbook(tmp_path):
    book = workbook(2, 1, Notes="Drawn up in May", Grid=MATRIX)
    pool, said = read(tmp_path, book, "p.xlsx")
    assert weights(pool) == dict.fromkeys(map(tuple, ARCS), 1)
    assert "not read: 'Notes'" in said
    book = workbook(1, 1, One=BARE, Two="0,1\n1,0")
    assert "name one with `worksheet=`" in refusal(saved(tmp_path, "p.xlsx", book))
    assert weights(read(tmp_path, book, "no suffix", worksheet="One")[0]) == WEIGHTED


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (EDGES + "1,2,3\n", "row 6: the arc from donor '1' to candidate '2' is listed twice"),
        (EDGES + "4,1\n", "row 6: the weight is ''"),
        (EDGES + "4\n", "row 6: an id is missing"),
        (EDGES + "4,1,2,5\n", "row 6: '5' is in column D"),
        ("1,2\n2,3\n3,1,5\n4,1\n", "row 3: '5' is in column C"),
        (EDGES + "4,NA,1\nNA,1,1\n", "row 7: an id is missing: it is 'NA'"),
        (EDGES + "#REF!,1,1\n", "row 6: an id is missing"),
        (BARE.replace("1,2,1", "1,2,x"), "row 1: the weight is 'x'"),
        (EDGES + "04,1,1\n", "look like one pair"),
        (EDGES + "4,Altruist,1\n", "ends at an altruist"),
        ("source,target,action\n1,2,forbid\n", "the column 'action' means nothing in an edge list"),
        ("source,from,target\n1,2,3\n", "each stand for source"),
        ("source,target\n", "no arcs follow"),
        ("donor,recipient\nAnn,Bo\nCy,Di\n", "who is paired with whom is unknown"),
        ("1,2,1,0.5\n2,3,1,0.5\n", "needs the headings source and target"),
        ("1,2,1\n2,1,1\n3,3,1\n", '`format="edges"` or `format="matrix"`'),
        ("0,2,3\n4,0,5\n6,7,0\n", '`format="edges"` or `format="matrix"`'),
        ("4 3\n0 1\n1 2\n2 0\n", "the first row may be counts"),
        ("0 1 0\n0 0 1\n1 0 0\n1 1 0\n", "has 4 rows and 3 columns"),
        ("0 1 0 1\n0 0 1 1\n1 0 0 1\n", "has 3 rows and 4 columns"),
        ("0,1,0,1\n0,0,,1\n1,0,0,1\n1,0,0,0\n", "row 2: the row has an empty cell"),
        ("0,1,2,3\n1,0,1,0\n2,0,0,1\n3,1,0,0\n", "may be labels or weights"),
        ("1 1 0\n0 1 1\n1 0 1\n", "the whole diagonal is filled"),
        (MATRIX.replace("B,0,0,1", "B,0,0,pos"), "row 3: column D has 'pos'"),
        (MATRIX.replace("B,0,0,1", "B,-1,0,1"), "row 3: column B has '-1'"),
        (MATRIX[:-3], "row 4: the row has 2 entries for 3 columns"),
        (MATRIX.replace("C,1,1,0\n", ""), "a column and no row for 'C'"),
        (MATRIX + "D,1,0,0\n", "a row and no column for 'D'"),
        (MATRIX + "C,1,0,0\n", "two rows of the matrix have the label 'C'"),
        (MATRIX + "Total,1,2,1\n", "the row 'Total' is no pair"),
        ("giver,taker\n1,2\n2,1\n", "It looks like a table of 2 columns"),
        ("donor,recipient\nA,O\nO,B\nB,A\n", "no row has the headings"),
        ("A,O\nO,B\nB,A\n", "The formats that work are"),
        ("name,height,age\nAnn,160,40\nBo,170,50\n", "The formats that work are"),
    ],
)
def test_what_is_wrong_or_in_doubt_is_refused(tmp_path, text, message):
    assert message in refusal(saved(tmp_path, "p.csv", text))


def test_a_format_settles_the_doubt(tmp_path):
    text = "0,2,3\n4,0,5\n6,7,0\n"
    assert weights(read(tmp_path, text, format="edges")[0])["4", "0"] == 5
    assert weights(read(tmp_path, text, format="matrix")[0])["1", "2"] == 5
    assert "do not apply: organ" in refusal(saved(tmp_path, "p.csv", EDGES), organ="liver")


def as_libraries_write(matrix):
    """Each text, with the id that it gives to row 0."""
    named = [f"P{k}" for k in range(len(matrix))]
    for frame in (pd.DataFrame(matrix), pd.DataFrame(matrix, named, named)):
        for index, header in itertools.product([True, False], repeat=2):
            yield frame.to_csv(index=index, header=header)
        yield frame.to_string()
    stream = io.StringIO()
    np.savetxt(stream, matrix)
    yield stream.getvalue()
    digraph = nx.DiGraph(matrix)
    if digraph.edges:
        yield "\n".join(nx.generate_edgelist(digraph, data=["weight"]))
        yield "\n".join(nx.generate_edgelist(digraph))
        yield nx.to_pandas_edgelist(digraph).to_csv()


@pytest.mark.parametrize("size", [2, 3, 4, 5, 9])
def test_what_libraries_write_is_never_misread(tmp_path, size):
    """The smallest tables can be two things, and may be refused."""
    random, outcomes = np.random.default_rng(size), []
    for heaviest in (1, 4) * (4 if size < 5 else 1):
        matrix = random.integers(1, heaviest + 1, (size, size)) * (
            random.random((size, size)) < 0.6
        )
        np.fill_diagonal(matrix, 0)
        wanted = {(str(a), str(b)): matrix[a, b] for a, b in np.argwhere(matrix)}
        for text in as_libraries_write(matrix):
            try:
                found = weights(read(tmp_path, text)[0])
            except InputError:
                assert size < 5, text
                outcomes.append(False)
            else:
                assert {
                    (a.lstrip("P"), b.lstrip("P")): w for (a, b), w in found.items()
                } == wanted, text
                outcomes.append(True)
    assert np.mean(outcomes) > 0.5


@pytest.fixture
def pieces(monkeypatch):
    """Counts the arcs that polars reads, in pieces made small."""
    from organswap.formats.pool_files import bulk

    counts, add = [], bulk.Bulk.add
    monkeypatch.setattr("organswap.formats.pool_files.rows._SMALLEST_PIECE", 200)
    monkeypatch.setattr(bulk.Bulk, "add", lambda *a: counts.append(add(*a)) or counts[-1])
    return counts


MANY = {(str(a), str(b)): (a + b / 7) for a in range(1, 21) for b in range(1, 21) if a != b}
LINES = [f"{a},{b},{weight!r}\n" for (a, b), weight in MANY.items()]


@pytest.mark.parametrize(
    "change",
    [
        str,
        lambda text: text.replace(",", ";").replace(".", ","),
        lambda text: text.replace(",", " "),
        lambda text: text.replace(",", " , "),
        lambda text: text.replace("\n", ",,\n"),
        lambda text: '"' + text.replace(",", '","').replace("\n", '"\n"')[:-1],
        lambda text: text.replace("\n9,1,", "\n\n# 9,9,9\nsource,target,weight\n9,1,"),
    ],
)
def test_many_arcs_at_once_are_read_as_row_by_row(tmp_path, pieces, change):
    assert weights(read(tmp_path, change("source,target,weight\n" + "".join(LINES)))[0]) == MANY
    assert sum(pieces) > 300


@pytest.mark.parametrize("order", ["by source", "by target", "shuffled"])
def test_many_guarded_ids_in_any_order(tmp_path, pieces, order):
    arcs = [(f"={a}", f"={b}") for a in range(40) for b in range(40) if a != b and a * b % 7]
    keys = {
        "by source": None,
        "by target": lambda arc: arc[1],
        "shuffled": lambda arc: str(arc)[::-3],
    }
    lines = (f"'{a},'{b}\n" for a, b in sorted(arcs, key=keys[order]))
    assert set(weights(read(tmp_path, "u,v\n" + "".join(lines))[0])) == set(arcs)
    assert sum(pieces) > 1000


def test_a_long_line_is_not_hidden_by_a_short_one(tmp_path, pieces):
    lines = [line.replace("\n", ",x,\n") for line in LINES]
    lines[200:202] = ["21,1,2,x,5,\n", "22,1,2,\n"]
    path = saved(tmp_path, "p.csv", "source,target,weight,note\n" + "".join(lines))
    assert "row 202: '5' is in column E" in refusal(path)


def test_a_cell_of_many_lines_is_not_taken_for_arcs(tmp_path, pieces):
    text = 'source,target,weight,note\n1,2,1,"\n' + "".join(LINES[1:]) + '"\n2,1,1,\n'
    assert len(read(tmp_path, text)[0].arcs) == 2


@pytest.mark.parametrize("exported", [False, True])
@pytest.mark.parametrize(
    ("new", "cause"),
    [
        ("17,1,x", "the weight is 'x'"),
        ("17,1,inf", "the weight is 'inf'"),
        ("17,,1", "an id is missing"),
        ("1,2,1", "is listed twice"),
        ('"17"x,1,1', "a quotation mark is out of place"),
    ],
)
def test_a_fault_among_many_arcs_has_its_row(tmp_path, pieces, exported, new, cause):
    text = "source,target,weight\n" + "".join(LINES)
    if exported:
        write_pool(read(tmp_path, text)[0], tmp_path / "whole.csv")
        assert weights(read_pool(tmp_path / "whole.csv")) == MANY
        text = (tmp_path / "whole.csv").read_text()
    old = f"17,1,{MANY['17', '1']}"
    row = text[: text.index(old)].count("\n") + 1
    pieces.clear()
    found = refusal(saved(tmp_path, "p.csv", text.replace(old, new)))
    assert found.startswith(f"p.csv, row {row}: ")
    assert cause in found
    assert sum(pieces) > 200
