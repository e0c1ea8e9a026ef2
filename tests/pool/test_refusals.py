import gzip
import lzma

import pytest

from tests.pool.examples import DAT, FILES, INPUT, NDDS, changed, refusal, saved

FAULTS = {
    "current.wmd": [
        ("EDGES: 6", "EDGES: 7", "line 4: the header states 7 arcs, and the file has 6"),
        ("EDGES: 6", "EDGES: 5", "line 4: the header states 5 arcs, and the file has more"),
        ("EDGES: 6", "EDGES: -6", "line 4: the number of arcs is '-6', not a whole number"),
        ("# NUMBER EDGES: 6\n", "", "line 7: the header ends without '# NUMBER EDGES:'"),
        ("TIVES: 4", "TIVES: 5", "line 3: the header states 5 vertices, and lists 4"),
        ("NAME 2", "NAME 1", "line 6: vertex 1 is listed twice"),
        ("NAME 1", "NAME 0", "line 3: the vertices count from 1, and 1 is not listed"),
        ("TYPE: wmd", "TYPE: soc", "line 2: the data type is 'soc'"),
        ("2,3,", "2,5,", "line 11: the arc from 2 to 5 names an unknown vertex"),
        ("2,3,", "0,3,", "line 11: the arc from 0 to 3 names an unknown vertex"),
        ("2,3,", "\n# note\n2,2,", "line 13: the arc from 2 to 2 is a self-loop"),
        ("3,1,", "1,2,", "line 12: the arc from 1 to 2 is also on line 9"),
        ("2.5", "nan", "line 11: the arc from 2 to 3 has a weight that is not a finite"),
        ("2.5", "1e999", "line 11: the arc from 2 to 3 has a weight that is not a finite"),
        ("2.5", "2,5", "line 11: expected an arc as 'from,to,weight', and found '2,3,2,5'"),
        (",2.5", "", "line 11: expected an arc"),
        ("2,3,", "2.5,3,", "line 11: expected an arc"),
        ("2,3,2.5", "4294967298,3,1", "line 11: expected an arc"),
        ("2,3,2.5", "18446744073709551618,3,1", "line 11: expected an arc"),
        ("2,3,2.5", "2,,1", "line 11: expected an arc"),
        ("1,4,0.0", "1,4,1.0", "line 10: the arc from 1 to 4 ends at an altruist"),
        ("1,2,", '# ORGANSWAP IDS 4: ["a", "b"]\n1,2,', "line 9: vertex 4 is an altruist"),
        ("1,2,", '# ORGANSWAP IDS 5: ["a", "b"]\n1,2,', "line 9: there is no vertex 5"),
        ("1,2,", '# ORGANSWAP IDS 1: [null, "b"]\n1,2,', "line 10: the arc from 1 to 2 starts at"),
    ],
    "legacy.wmd": [
        ("3,0,7", "4,0,7", "line 6: the arc from 4 to 0 names an unknown vertex"),
        ("4,5", "3,5", "line 1: the header states 3 vertices, and lists 4"),
        ("4,5", "hello", "line 1: expected a '#' header or 'vertices,arcs'"),
    ],
    "first.json": [
        ('"recipient": 3', '"recipient": 9', "line 3: candidate '9' is unknown"),
        ("2.5}", '2.5}, {"recipient": "3", "score": 1}', "line 3: the arc from donor '2' to"),
        ("2.5", "NaN", "line 3: the arc from donor '2' to candidate '3' has a weight that is not"),
        ("2.5", "1e999", "line 3: the arc from donor '2' to candidate '3' has a weight that"),
        ("2.5", '"x"', "line 3: donor '2': the score for recipient '3' is 'x'"),
        ("2.5", "true", "line 3: donor '2': the score for recipient '3' is 'True'"),
        ("2.5", "9" * 5000, "line 3: a number has too many digits"),
        ("2.5", '1, "success_probability": 2', "line 3: the arc from donor '2' to candidate '3'"),
        (', "score": 2.5', "", "line 3: donor '2': some matches have a score, and some have none"),
        ("2.5", '2.5, "score": 1', "line 3: the key 'score' is given twice"),
        ('"3": {"so', '"2": {"so', "line 4: donor '2' is listed twice"),
        ('"3": {"pra', '"2": {"pra', "line 9: candidate '2' is listed twice"),
        ("[2]", "[2, 3]", "line 3: donor '2': a donor can be paired with one recipient, not 2"),
        ("[2]", '[2], "altruistic": true', "line 3: donor '2': marked altruistic, yet paired"),
        ("[2]", '["\\ud800"]', "line 3: donor '2': '\\ud800' is not valid Unicode"),
        ('"O"', '"Q"', "line 3: donor '2': the blood type 'Q' is not"),
        ('"O"', '"O", "bloodgroup": "A"', "line 3: a donor has 'bloodgroup' under two names"),
        ("0.85", "-1", "line 7: recipient '1' has the PRA '-1', outside 0 to 100%"),
        ('"dage": 50', '"dage": "old"', "line 2: donor '1': the age is 'old'"),
        ('"data"', '"other"', ": this is not a kep_solver pool"),
        ("0.007}}}", "0.007}}", "line 10: the JSON is cut off"),
        ("0.007}}}", "0.007}}}{}", "line 9: this is not valid JSON: there is more after the end"),
        ("2.5", "2,5", "line 3: this is not valid JSON"),
    ],
    "second.json": [
        ('"schema": 3', '"schema": 4', "line 13: schema 4 is not one of 1 to 3"),
        ('["3"]', '["9"]', "line 6: candidate '9' is unknown"),
        ('"3": {"id": "3"', '"3": {"id": "5"', "line 12: recipient '5': it is listed under"),
        ('{"id": "3", "p', '{"p', "line 6: an id is missing"),
    ],
    "pool.xml": [
        ("<recipient>3", "<recipient>9", "line 5: candidate '9' is unknown"),
        ("2.5", "inf", "line 5: donor '2': the score for recipient '3' is 'inf'"),
        (' donor_id="2"', "", "line 6: an <entry> has no donor_id"),
        ('donor_id="2"', 'donor_id="1"', "line 5: donor '1' is listed twice"),
        ("<dage>", "<matches/><dage>", "line 4: <entry> has 'matches' twice"),
        ("</data>", "", "line 12: this is not valid XML, or it is cut off"),
        ("<data>", "<html>", "line 2: this is not a kep_solver pool"),
    ],
    "pool.yaml": [
        ("recipient_id: 3", "recipient_id: 03", "line 4: candidate '03' is unknown"),
        ("2.5", ".inf", "line 4: donor '2': the score for recipient '3' is '.inf'"),
        ("  2:", "  1:", "line 4: donor '1' is listed twice"),
        ("age: 50", "age: 50, age: 51", "line 3: the key 'age' is given twice"),
        ("2.5}]}", "2.5}]}}", "line 4: this is not valid YAML"),
        ("0.007}\n", "0.007}\n---\na: 1\n", "line 16: the file holds more than one YAML document"),
    ],
    "table.csv": [
        ("arc,2,3", "arc,2,9", "row 10: candidate '9' is unknown"),
        ("arc,2,3", "arc,9,3", "row 10: donor '9' is unknown"),
        ("arc,2,3", "arc,1,2", "row 10: the arc from donor '1' to candidate '2' is listed twice"),
        ("2.5", "", "row 10: the weight is '', which is not a finite number"),
        ("2.5,", '"2,5",', "row 10: the weight is '2,5'"),
        ("2.5,", "2,5,1", "row 10: the row has 6 cells, and the header has 5"),
        ("arc,2", "edge,2", "row 10: the record is 'edge'"),
        ("arc,2", '"arc,2', "row 10: a quotation mark is out of place or never closed"),
        ("weight", "score", "row 1: the column 'score' is not one of"),
        ("donor_age", "description", ": the file is cut off"),
    ],
}


@pytest.mark.parametrize(
    ("name", "old", "new", "message"),
    [pytest.param(name, *fault, id=fault[2]) for name in FAULTS for fault in FAULTS[name]],
)
def test_a_fault_is_refused_with_its_place(tmp_path, name, old, new, message):
    expected = name + ("" if message.startswith(":") else ", ") + message
    assert refusal(changed(tmp_path, name, old, new))[: len(expected)] == expected


@pytest.mark.parametrize(
    ("suffix", "old", "new", "message"),
    [
        ("input", "3\t3", "3\t4", "line 1: the header states 4 arcs, and the file has 3"),
        ("input", "3\t3", "3\t2", "line 1: the header states 2 arcs, and the file has more"),
        ("input", "1 2", "1 3", "line 3: the arc from 1 to 3 names an unknown pair"),
        ("input", "1 2", "-1 2", "line 3: the arc from -1 to 2 names an unknown pair"),
        ("input", "1 2", "1 1", "line 3: the arc from 1 to 1 is a self-loop"),
        ("input", "1 2", "0 1", "line 3: the arc from 0 to 1 is also on line 2"),
        ("input", "-1\t-1\t-1\n", "", "line 4: the file ends without its closing line"),
        ("input", "-1\n", "-1\n0 2 1\n", "line 6: there is more after the closing line"),
        ("ndds", "0 0", "1 0", "line 2: the arc from 1 to 0 names an unknown altruist"),
        ("ndds", "0 0", "0 3", "line 2: the arc from 0 to 3 names an unknown pair"),
        ("dat", "2,A,B", "2,A,C", "row 3, column C: the blood type 'C' is not"),
        ("dat", "0.9", "90", "row 3, column E: the PRA '90' is not a share"),
        ("dat", "1,1\n", "1,0\n", "row 5: the .wmd file has this vertex as an altruist"),
        ("dat", "Pair", "Row", "row 1: expected the header Pair,Patient"),
        ("dat", "2,A,B,0,0.9,1,0\n", "", "it has 3 rows for the 4 vertices"),
        ("dat", "2,A", "1,A", "there is no row for vertex 2"),
    ],
)
def test_a_fault_in_one_of_two_files_names_that_file(tmp_path, suffix, old, new, message):
    texts = {"input": INPUT, "ndds": NDDS, "wmd": FILES["current.wmd"], "dat": DAT}
    for kind, text in texts.items():
        saved(tmp_path, f"p.{kind}", text.replace(old, new, 1) if kind == suffix else text)
    found = refusal(tmp_path / ("p.wmd" if suffix == "dat" else "p.input"))
    assert found.startswith(f"p.{suffix}")
    assert message in found


def test_a_place_is_right_far_into_a_file(tmp_path):
    size = 300
    arcs = [f"{a},{b},1.0\n" for a in range(size) for b in range(size) if a != b]
    arcs[80_000] = arcs[7]
    arcs[50_000] += "\n# a comment\n"
    vertices = "".join(f"{k},Pair {k}\n" for k in range(1, size + 1))
    path = saved(tmp_path, "p.wmd", f"{size},{len(arcs)}\n{vertices}{''.join(arcs)}")
    assert refusal(path) == "p.wmd, line 80304: the arc from 0 to 8 is also on line 309"


@pytest.mark.parametrize(
    "suffix", ["wmd", "input", "json", "xml", "yaml", "csv", "parquet", "xlsx"]
)
def test_what_is_no_pool_at_all(tmp_path, suffix):
    path = tmp_path / f"p.{suffix}"
    assert refusal(path) == f"{path.name}: there is no such file"
    for content in (b"", b"\n \n", b"<!DOCTYPE html><html><p>Not found", bytes(range(256))):
        assert refusal(saved(tmp_path, path.name, content)).startswith(path.name)
    path.unlink()
    path.mkdir()
    assert refusal(path) == f"{path.name}: this is a folder, not a file"


def test_a_companion_is_not_read_alone(tmp_path):
    assert "name the .wmd file" in refusal(saved(tmp_path, "p.dat", DAT))
    assert "name the .input file" in refusal(saved(tmp_path, "p.ndds", NDDS))


@pytest.mark.parametrize("compress", [gzip.compress, lzma.compress])
def test_a_damaged_archive(tmp_path, compress):
    packed = compress(FILES["current.wmd"].encode())
    assert refusal(saved(tmp_path, "p.wmd.gz", packed[:-3])).endswith("is cut off")
    for damaged in (packed[:60] + b"abcdefgh" + packed[68:], packed + b"not a second stream"):
        assert "compressed file is" in refusal(saved(tmp_path, "p.wmd.gz", damaged))
