"""Whatever is done to a file, it is read or it is refused in one line."""

import json
import os
import random
import re
import warnings

import pytest
from hypothesis import given
from hypothesis import strategies as st

from organswap.files import read_tables
from organswap.files.json_stream import JsonStream
from organswap.pool import InputError, InvalidMatchingError, read_clearing, read_pool, write_pool
from tests.pool.examples import DAT, EXAMPLE, FILES, FIVE_COLUMNS, INPUT, LISTS, NDDS, graph, saved

ROUNDS = int(os.environ.get("ORGANSWAP_FUZZ_ROUNDS", "200"))
TOKENS = [
    *(bytes([byte]) for byte in b"\x00\xff\xe9\n\r\t ,;:#\"'<>&*![]{}-."),
    *b"0 1 2 4 -1 1.5 1e999 nan null true [] {} [[1]] 99999999999 \\ud800 \xef\xbb\xbf".split(),
    *(b'""', b'{"a": 1}', b"9" * 400, b"<a/>", "\u0662".encode(), "\u2028".encode()),
]
RESULT = {
    **{"status": "optimal", "objective": 3, "bound": 3, "transplants": 3},
    **{"cycles": [[1, 2, 3]], "chains": [[4, 1, 2]], "duals": {"candidates": {"1": 1}}},
    "settings": {"max_cycle": 3, "objective": "expected", "success_probability": 0.5},
}


def mutated(data, rng):
    parts = re.findall(rb'"[^"\n]*"|[\w.]+|.', data, re.DOTALL)
    for _ in range(rng.choice([1, 1, 1, 2, 5])):
        at, other = rng.randrange(len(parts) + 1), rng.randrange(len(parts) + 1)
        start, stop, new = rng.choice(
            [
                *[(at, at + 1, [rng.choice(TOKENS)])] * 4,
                (at, at + 1, parts[other : other + 1]),
                (at, at, [rng.choice(TOKENS)]),
                (at, at, parts[other : other + rng.randrange(30)]),
                (at, at + rng.randrange(1, 20), []),
                (at, len(parts), []),
            ]
        )
        parts[start:stop] = new
    return b"".join(parts)


def flipped(data, rng):
    changed = bytearray(data)
    for _ in range(rng.randint(1, 3)):
        changed[rng.randrange(len(data))] ^= 1 << rng.randrange(8)
    return bytes(changed)


def fuzz(path, read, mutate=mutated):
    original, rng, refused = path.read_bytes(), random.Random(path.name), []
    warnings.simplefilter("error")
    warnings.filterwarnings("ignore", module="organswap", message=re.escape(str(path.parent)))
    for _ in range(ROUNDS):
        path.write_bytes(mutate(original, rng))
        try:
            read()
        except InputError as error:
            refused.append(str(error))
        except InvalidMatchingError:
            pass
    assert 0 < len(refused) < ROUNDS
    for message in refused:
        assert message.startswith(str(path.parent))
        assert message.isprintable()
        assert len(message) < 500


TEXTS = FILES | {
    "edges.csv": "source,target,weight,failure_probability\n1,2,1,0\n2,3,2.5,0.5\nNDD,1,1,0\n",
    "edges.txt": "1 2 1\n2 3 2.5\n3 1 1\n3 4 1\n",
    "matrix.csv": ",A,B,C\nA,0,1,0\nB,0,0,1\nC,1,1,0\n",
    "matrix.txt": "0 1 0\n0 0 1\n1 1 0\n",
    "five.input": FIVE_COLUMNS,
    "lists.txt": LISTS,
}


@pytest.mark.parametrize("name", TEXTS)
def test_pool_files(tmp_path, name):
    path = saved(tmp_path, name, TEXTS[name])
    fuzz(path, lambda: read_pool(path))


@pytest.mark.parametrize(
    ("suffix", "main"), [("input", "input"), ("ndds", "input"), ("dat", "wmd")]
)
def test_files_that_go_together(tmp_path, suffix, main):
    for kind, text in {
        "input": INPUT,
        "ndds": NDDS,
        "wmd": FILES["current.wmd"],
        "dat": DAT,
    }.items():
        saved(tmp_path, f"p.{kind}", text)
    fuzz(tmp_path / f"p.{suffix}", lambda: read_pool(tmp_path / f"p.{main}"))


@pytest.mark.parametrize("suffix", ["wmd", "json", "csv"])
def test_exports(tmp_path, suffix):
    path = tmp_path / f"p.{suffix}"
    write_pool(EXAMPLE.without(candidates=[1]), path)
    fuzz(path, lambda: read_pool(path))


def test_damaged_parquet_is_never_another_graph(tmp_path):
    def read():
        assert graph(read_pool(tmp_path / "p.parquet")) == graph(EXAMPLE)

    write_pool(EXAMPLE, tmp_path / "p.parquet")
    fuzz(tmp_path / "p.parquet", read, flipped)


def test_results(tmp_path):
    path = saved(tmp_path, "r.json", json.dumps(RESULT))
    fuzz(path, lambda: read_clearing(path, EXAMPLE))


def test_tables(tmp_path):
    path = saved(tmp_path, "t.csv", 'Title\n\na;"b;""c"""\n1,5;"x\ny"\n')
    fuzz(path, lambda: read_tables(path))


@given(
    st.lists(
        st.text("0123456789.", max_size=4) | st.sampled_from(["1", "2", "1.0"]),
        min_size=3,
        max_size=3,
    )
)
def test_the_quick_parser_of_arcs_agrees_with_the_general_one(tmp_path, fields):
    def outcome(padding):
        text = f"3,1\n1,Pair\n2,Pair\n3,Pair\n{padding}{','.join(fields)}\n"
        try:
            return graph(read_pool(saved(tmp_path, "p.wmd", text + padding + "\n" * bool(padding))))
        except InputError as error:
            return str(error)

    assert outcome("") == outcome(" ")


def walk(stream):
    if stream.peek() not in ("{", "["):
        return stream.value()
    is_list = stream.peek() == "["
    members = [(key, walk(stream)) for key in stream.members()]
    return [value for _, value in members] if is_list else dict(members)


@given(
    st.recursive(
        st.none() | st.integers(-(10**9), 10**9) | st.floats(allow_nan=False) | st.text(max_size=3),
        lambda inner: st.lists(inner) | st.dictionaries(st.text(max_size=3), inner),
    ),
    st.sampled_from([None, 1]),
)
def test_streamed_json_equals_the_standard_parser(document, indent):
    stream = JsonStream(json.dumps(document, indent=indent), "f", limit=40)
    assert walk(stream) == document
    stream.finish()
