"""Small files that ask for too much are refused by a process that has little memory."""

import gzip
import io
import json
import lzma
import subprocess
import sys
import zipfile
from functools import cache

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
import xlsxwriter

from organswap.files import limits
from organswap.pool import read_pool, write_pool
from tests.pool.examples import EXAMPLE, FILES, refusal, saved

MEMORY = 768 << 20
READER = f"""
import json, os, resource, sys
os.environ.update(OPENBLAS_NUM_THREADS="1", ARROW_DEFAULT_MEMORY_POOL="system")
resource.setrlimit(resource.RLIMIT_DATA, ({MEMORY}, {MEMORY}))
from organswap.pool import InputError, read_pool
causes = {{}}
for path in sys.argv[1:]:
    try:
        causes[os.path.basename(path)] = repr(read_pool(path))
    except InputError as error:
        causes[os.path.basename(path)] = error.cause
print(json.dumps(causes))
"""


def bomb(start, filler):
    """Eight gigabytes of filler, in gzip members of 16 MiB."""
    member = gzip.compress(filler * ((16 << 20) // len(filler)))
    return gzip.compress(start) + member * 512


def workbook(fill, change=lambda name, content: content):
    plain, packed = io.BytesIO(), io.BytesIO()
    with xlsxwriter.Workbook(plain) as book:
        fill(book.add_worksheet())
    with (
        zipfile.ZipFile(plain) as source,
        zipfile.ZipFile(packed, "w", 8, compresslevel=1) as target,
    ):
        for name in source.namelist():
            target.writestr(name, change(name, source.read(name)))
    return packed.getvalue()


def corners(row, column):
    return workbook(lambda sheet: (sheet.write(0, 0, 1), sheet.write(row, column, 1)))


def parquet(rows, record, donor, candidate, groups=1):
    zeros, stream = np.zeros(rows, np.int8), io.BytesIO()
    cells = {"record": record, "donor": donor, "candidate": candidate}
    table = pa.table({k: pa.DictionaryArray.from_arrays(zeros, [v]) for k, v in cells.items()})
    with pq.ParquetWriter(stream, table.schema, compression="zstd", store_schema=False) as writer:
        for _ in range(groups):
            writer.write_table(table)
    return stream.getvalue()


def padded_people(start, person):
    """A thousand people, each followed by 7 MiB of spaces."""
    padding = gzip.compress((b" " * 1023 + b"\n") * (7 << 10))
    people = (gzip.compress(person % k) + padding for k in range(1000))
    return gzip.compress(start) + b"".join(people)


def with_understated_sizes(content):
    """A Parquet file whose footer gives 1,000 for its large sizes, in as many bytes as before."""

    def thrift(number):
        return bytes((2 * number >> shift) & 0x7F | (shift < 28) << 7 for shift in range(0, 35, 7))

    group = pq.ParquetFile(io.BytesIO(content)).metadata.row_group(0)
    for size in (group.total_byte_size, group.column(1).total_uncompressed_size):
        content = content.replace(thrift(size), thrift(1000))
    assert pq.ParquetFile(io.BytesIO(content)).metadata.row_group(0).total_byte_size == 1000
    return content


@cache
def large_row_group():
    return parquet(1, "donor", "a" * (130 << 20), "2")


def xz_with_a_huge_dictionary():
    packed = bytearray(lzma.compress(b"1,0\n1,Pair 1\n"))
    packed[16] = 40  # 4 GiB
    packed[20:24] = zipfile.crc32(packed[12:20]).to_bytes(4, "little")
    return bytes(packed)


ENTITIES = "".join(f'<!ENTITY e{k + 1} "{f"&e{k};" * 10}">' for k in range(10))
ALIASES = "".join(f"a{k + 1}: &a{k + 1} [{f'*a{k}, ' * 10}]\n" for k in range(10))
TWO_PAIRS = b"2,199000000\n1,Pair 1\n2,Pair 2\n"
ENTRY, DEEP = "one entry is over the limit of 8 MiB", "the nesting is over the limit of 32 levels"
PADDING = "over the limit of 64 MiB of padding"
FILES_PAST_A_LIMIT = {
    "vertices.wmd": (
        lambda: "# NUMBER ALTERNATIVES: 2000000000\n",
        "2,000,000,000 vertices is over",
    ),
    "legacy.wmd": (lambda: "2000000000,1\n", "2,000,000,000 vertices is over the limit"),
    "pairs.input": (lambda: "2000000000 0\n-1 -1 -1\n", "2,000,000,000 pairs is over the limit"),
    "arcs.input": (lambda: "2 2000000000\n", "2,000,000,000 arcs is over the limit"),
    "claim.wmd": (lambda: TWO_PAIRS + b"0,1,2\n", "states 199,000,000 arcs, and the file has 1"),
    "dictionary.wmd.xz": (xz_with_a_huge_dictionary, "Memory usage limit"),
    "zeros.wmd.gz": (lambda: bomb(b"", b"\0"), "this is not text"),
    "line.wmd.gz": (lambda: bomb(b"", b"1"), "the line is over the limit"),
    "blank.wmd.gz": (lambda: bomb(b"", b"\n"), "lines that hold no arc"),
    "comments.wmd.gz": (lambda: bomb(b"", b"#" * 999 + b"\n"), "that hold no arc"),
    "padding.wmd.gz": (lambda: bomb(TWO_PAIRS, b" " * 999 + b"\n"), "that hold no arc"),
    "repeats.wmd.gz": (lambda: bomb(TWO_PAIRS, b"0,1,1\n"), "is also on line 4"),
    "spaces.json.gz": (lambda: bomb(b'{"data":', b" "), ENTRY),
    "list.json.gz": (lambda: bomb(b'{"data": {"1": [', b"1,"), ENTRY),
    "text.json.gz": (lambda: bomb(b'{"data": {"', b"a"), ENTRY),
    "deep.json": (lambda: "[" * 1_000_000, DEEP),
    "deeper than allowed.json": (lambda: '{"data": {"1": %s}}' % ("[" * 31 + "]" * 31), DEEP),
    "entities.xml": (
        lambda: f'<!DOCTYPE data [<!ENTITY e0 "x">{ENTITIES}]><data>&e10;</data>',
        "entities",
    ),
    "external.xml": (lambda: '<!DOCTYPE data SYSTEM "deep.xml"><data/>', "other files"),
    "deep.xml": (lambda: "<data>" + "<a>" * 100_000, DEEP),
    "comment.xml.gz": (lambda: bomb(b"<data><!--", b"a"), ENTRY),
    "aliases.yaml": (lambda: "a0: &a0 x\n" + ALIASES, "aliases are not allowed"),
    "deep.yaml": (lambda: "a: " + "[" * 100_000, DEEP),
    "comments.yaml.gz": (lambda: bomb(b"", b"#\n"), ENTRY),
    "sheet.csv.gz": (lambda: bomb(b"pair,organ\n", b"1,liver\n"), "over the limit of 32 MiB"),
    "edges.csv.gz": (lambda: bomb(b"source,target\n", b" " * 999 + b"\n"), "hold no arc"),
    "deep.graphml": (lambda: "<graphml>" + "<a>" * 100_000, DEEP),
    "ragged.csv": (lambda: "," * 50_000 + "\n" * 50_000, "over the limit of 1,048,576 rows"),
    "padding.csv.gz": (
        lambda: bomb(b"record,donor,candidate\n", b" " * 999 + b"\n"),
        "hold no arc",
    ),
    "padding.xlsx": (
        lambda: workbook(bool, lambda name, xml: xml + b" " * (260 << 20) * ("sheet1" in name)),
        "over the limit of 256 MiB",
    ),
    "far corner.xlsx": (lambda: corners(1_048_575, 16_383), "the workbook needs over the limit"),
    "near corner.xlsx": (lambda: corners(5_000, 1_000), "5,000,000 cells"),
    "shared text.xlsx": (
        lambda: workbook(
            lambda sheet: sheet.write_column(0, 0, ["TEXT"] * 3_000),
            lambda name, xml: xml.replace(b"TEXT", b"a" * (1 << 20)),
        ),
        "the workbook needs over the limit",
    ),
    "repeats.parquet": (lambda: parquet(1 << 20, "arc", "1", "2", groups=3), "is listed twice"),
    "shared text.parquet": (
        lambda: parquet(10_000, "donor", "a" * (1 << 20), "2"),
        "1,000 characters",
    ),
    "group.parquet": (large_row_group, "a row group is over"),
    "footer.parquet": (lambda: with_understated_sizes(large_row_group()), "a row group is over"),
    "people.json.gz": (lambda: padded_people(b'{"data": {', b'"%d": {},'), PADDING),
    "people.xml.gz": (lambda: padded_people(b"<data>", b'<entry donor_id="%d"/>'), PADDING),
    "people.yaml.gz": (lambda: padded_people(b"data:\n", b"  %d: {}\n"), PADDING),
}


@pytest.fixture(scope="module")
def causes(tmp_path_factory):
    if sys.platform != "linux":
        pytest.skip("needs Linux to cap a process's memory")
    folder = tmp_path_factory.mktemp("limits")
    paths = [saved(folder, name, make()) for name, (make, _) in FILES_PAST_A_LIMIT.items()]
    return json.loads(subprocess.check_output([sys.executable, "-c", READER, *paths]))


@pytest.mark.parametrize("name", FILES_PAST_A_LIMIT)
def test_a_file_past_a_limit_is_refused_under_a_memory_cap(causes, name):
    assert FILES_PAST_A_LIMIT[name][1] in causes[name]


@pytest.mark.parametrize("name", [*FILES, "p.parquet"])
@pytest.mark.parametrize(
    ("limit", "value"), [("CANDIDATES", 2), ("DONORS", 3), ("ARCS", 3), ("STREAM_BYTES", 50)]
)
def test_every_reader_keeps_to_the_limits(tmp_path, monkeypatch, name, limit, value):
    if name in FILES:
        saved(tmp_path, name, FILES[name])
    else:
        write_pool(EXAMPLE, tmp_path / name)
    monkeypatch.setattr(limits, limit, value)
    assert "over the limit" in refusal(tmp_path / name)


def test_people_and_arcs_are_not_padding(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "ENTRY_BYTES", 1 << 16)
    monkeypatch.setattr(limits, "IDLE_BYTES", 1 << 19)
    matches = [{"recipient": k, "score": 1} for k in range(150)]
    donors = {k: {"sources": [k], "matches": matches} for k in range(150)}
    path = saved(tmp_path, "p.json", json.dumps({"data": donors}, indent=4))
    assert path.stat().st_size > 4 * limits.IDLE_BYTES
    assert len(read_pool(path).arcs) == 150 * 150


def test_one_long_text_cannot_widen_a_whole_column(tmp_path):
    donors = {k: {} for k in range(2_000)} | {0: {"note": "a" * 100_000}}
    path = saved(tmp_path, "p.json", json.dumps({"data": donors}))
    assert "the attributes of the donors are over the limit" in refusal(path)
