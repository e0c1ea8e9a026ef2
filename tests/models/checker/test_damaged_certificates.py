"""Files that are no certificate of the result are refused plainly."""

import gzip
import json
import math

import pytest

from organswap.models import Constraint, Measure, clear, verify
from organswap.models.engine.journal import packed
from organswap.models.proof import verification
from organswap.models.proof.checker.reading import MOST_BYTES, MOST_LINE_BYTES
from organswap.pool import InputError, InvalidMatchingError, Withdrawals
from tests.cli.running import organswap
from tests.models.checker.certified import write
from tests.models.routes import pairs

ARCS = [(0, 1), (1, 0), (1, 2), (2, 0)]
POOL, ZEROS = pairs(ARCS), packed([0, 0, 0])


@pytest.fixture
def path(tmp_path):
    return tmp_path / "proof"


@pytest.fixture
def result(path):
    return clear(POOL, certificate=path)


def grown(path, size):
    """The header, and then zeros that take no room on disk."""
    path.write_bytes(path.read_bytes().splitlines(True)[0])
    with path.open("r+b") as file:
        file.truncate(size)


def edit(change):
    return lambda path: path.write_bytes(change(path.read_bytes()))


FILES = {
    "missing": (lambda path: path.unlink(), "cannot be read"),
    "a folder": (lambda path: path.unlink() or path.mkdir(), "cannot be read"),
    "empty": (edit(lambda text: b""), "not a certificate"),
    "a result": (edit(lambda text: b'{"status": "optimal"}'), "not a certificate"),
    "packed": (edit(gzip.compress), "not a certificate"),
    "newer": (edit(lambda text: text.replace(b'"version":1', b'"version":2')), "a version"),
    "cut in a line": (edit(lambda text: text[:-5]), "not a JSON object"),
    "cut after a line": (edit(lambda text: text[: text.rindex(b"{")]), "ends too early"),
    "twice": (edit(lambda text: text * 2), "more after its end"),
    "not text": (edit(lambda text: text.replace(b"leaf", b"\xff\xfe")), "not a JSON object"),
    "deep": (edit(lambda text: text.replace(b"true", b"[" * 10**5)), "not a JSON object"),
    "a long line": (lambda path: grown(path, 2 * MOST_LINE_BYTES), "longer than 128 MiB"),
    "huge": (lambda path: grown(path, MOST_BYTES + 1), "at most 32 GiB"),
}


@pytest.mark.parametrize("kind", FILES)
def test_a_damaged_file_is_named_with_the_cause(kind, path, result):
    damage, cause = FILES[kind]
    damage(path)
    with pytest.raises(InputError, match=cause) as error:
        verify(POOL, result, certificate=path)
    assert str(path) in str(error.value)


@pytest.mark.parametrize(
    "line",
    [
        {},
        [],
        {"what": 1},
        {"vertices": ZEROS, "leaf": True},
        *({"vertices": v} for v in (None, 3, "é", "AAAA", packed([0]), packed([0, 0, math.nan]))),
        *({"potentials": packed([0, 0, v])} for v in (math.inf, 1e121)),
        *({"vertices": ZEROS, "objective": v} for v in (2, -1, 0.5, True)),
        *({"vertices": ZEROS, "rows": v} for v in (1, [1], [[0, 1]], [[-1, 1]])),
        *({"vertices": ZEROS, "counts": [v]} for v in ([2, 2, 1], [0, 9, 1], [0, 2, math.nan])),
        *(
            {"vertices": ZEROS, "cuts": [v]}
            for v in ([1, [3]], [1, [-1]], ["1", []], [10**200, []])
        ),
        *({"arc": v} for v in ([0, 1], [0, 3, -1], [0, 1, 4], [0, 1, -2], "012")),
        *({"pair": v} for v in ([0], [0, -1], [0, 1.0])),
        *({"count": v} for v in ([0, 2, 0.5], [0, -1, 0], None)),
    ],
    ids=lambda line: str(line)[-40:],
)
def test_a_malformed_line_is_named(line, path, result):
    lines = list(map(json.loads, path.read_text().splitlines()))
    with pytest.raises(InputError, match=r"line 3.*damaged"):
        verify(POOL, result, certificate=write(path, [*lines[:2], line, *lines[2:]]))


def test_a_certificate_saved_otherwise_is_still_read(path, result):
    lines = map(json.loads, path.read_text().splitlines())
    text = "".join(json.dumps(line, sort_keys=True) + "\r\n" for line in lines)
    path.write_bytes((text + "\r\n").encode("utf-8-sig"))
    assert verify(POOL, result, certificate=path).proven


@pytest.mark.parametrize(
    ("pool", "options", "cause"),
    [
        (pairs([*ARCS, (2, 1)]), {}, "another pool"),
        (POOL, {"without": Withdrawals(candidates=["2"])}, "other withdrawals"),
        (POOL, {"max_cycle": 2}, "other caps"),
        (POOL, {"objective": "expected", "success_probability": 0.5}, "other caps"),
        (POOL, {"priorities": ["back-arcs"]}, "other caps"),
        (POOL, {"constraints": Constraint("few", Measure(1), at_most=2)}, "other caps"),
    ],
)
def test_a_certificate_of_another_question_is_refused(pool, options, cause, path, result):
    clear(pool, certificate=path, **options)
    with pytest.raises(InputError, match=cause):
        verify(POOL, result, certificate=path)


def test_a_result_must_answer_the_question_that_is_given(path, result):
    with pytest.raises(InvalidMatchingError, match="not cleared by any"):
        verify(POOL, result, certificate=path, priorities=["fewest-long-exchanges"])
    few = Constraint("few", Measure(1), at_most=2)
    with pytest.raises(InvalidMatchingError, match="which breaks it"):
        verify(POOL, result, certificate=path, constraints=few)
    with pytest.raises(InputError, match="without its side constraints"):
        verification.verify(POOL, clear(POOL, constraints=few, certificate=path), certificate=path)


def test_the_command_line_refuses_them_too(tmp_path, path):
    pool, stated = tmp_path / "pool.wmd", tmp_path / "result.json"
    pool.write_text(
        "3,4\n1,Pair 1\n2,Pair 2\n3,Pair 3\n" + "".join(f"{a},{b},1\n" for a, b in ARCS)
    )
    cleared = organswap("clear", pool, "--json", "--no-store", "--certificate", path)
    stated.write_text(json.dumps(cleared.json))
    command, honest = ("verify", pool, stated, "--certificate", path), path.read_bytes()
    assert organswap(*command, "--json").json["proven"]
    lines = list(map(json.loads, honest.splitlines()))
    write(path, [lines[0], lines[1] | {"bound": 2}, *lines[2:]])
    rejected = organswap(*command)
    assert (rejected.code, "no proof" in rejected.out) == (1, True)
    for kind in ("a result", "cut after a line", "huge", "missing"):
        path.write_bytes(honest)
        FILES[kind][0](path)
        refused = organswap(*command)
        assert refused.code == 2
        assert FILES[kind][1] in " ".join(refused.err.split())
