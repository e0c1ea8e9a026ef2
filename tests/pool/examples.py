"""Small pools, the same pool in every format, and a way to compare pools."""

import numpy as np
import pytest

from organswap.pool import InputError, People, Pool, read_pool

# Pairs 1, 2 and 3 form a cycle, and altruist 4 can give to pair 1.
FILES = {
    "current.wmd": """\
# FILE NAME: current.wmd
# DATA TYPE: wmd
# NUMBER ALTERNATIVES: 4
# NUMBER EDGES: 6
# ALTERNATIVE NAME 1: Pair 1
# ALTERNATIVE NAME 2: Pair 2
# ALTERNATIVE NAME 3: Pair 3
# ALTERNATIVE NAME 4: Alturist 4
1,2,1.0
1,4,0.0
2,3,2.5
3,1,0.0
3,4,0.0
4,1,7.0
""",
    "legacy.wmd": "4,5\n1,Pair 1 \n2,Pair 2 \n3,Pair 3 \n4,Altruist 4 \n"
    "3,0,7\n0,1,1\n1,2,2.5\n2,0,0\n1,3,0\n",
    "first.json": """\
{"data": {
  "1": {"sources": [1], "dage": 50, "bloodgroup": "A", "matches": [{"recipient": 2, "score": 1}]},
  "2": {"sources": [2], "bloodtype": "O", "matches": [{"recipient": 3, "score": 2.5}]},
  "3": {"sources": [3], "matches": [{"recipient": 1, "score": 0}]},
  "4": {"altruistic": true, "matches": [{"recipient": 1, "score": 7}]}},
 "recipients": {
  "1": {"pra": 0.85, "bloodgroup": "B", "waiting_time": 12, "highly_sensitised": true},
  "2": {"pra": 0, "bloodtype": "AB", "highly_sensitised": false},
  "3": {"pra": 0.007}}}
""",
    "second.json": """\
{"donors": [
  {"id": "1", "paired_recipients": ["1"], "age": 50, "bloodtype": "A",
   "outgoing_transplants": [{"recipient": "2", "score": 1}]},
  {"id": "2", "paired_recipients": ["2"], "bloodtype": "O",
   "outgoing_transplants": [{"recipient": "3", "score": 2.5}]},
  {"id": "3", "paired_recipients": ["3"], "outgoing_transplants": [{"recipient": "1", "score": 0}]},
  {"id": "4", "paired_recipients": [], "outgoing_transplants": [{"recipient": "1", "score": 7}]}],
 "recipients": {
  "1": {"id": "1", "cPRA": 85, "bloodtype": "B",
        "properties": {"waiting_time": 12, "highly_sensitised": true}},
  "2": {"id": "2", "cPRA": 0, "bloodtype": "AB", "properties": {"highly_sensitised": false}},
  "3": {"id": "3", "cPRA": 0.7}},
 "schema": 3}
""",
    "pool.xml": """\
<?xml version="1.0" encoding="utf-8"?>
<data>
<entry donor_id="1"><dage>50</dage><bloodgroup>A</bloodgroup><sources><source>1</source></sources>
  <matches><match><recipient>2</recipient><score>1</score></match></matches></entry>
<entry donor_id="2"><bloodgroup>O</bloodgroup><sources><source>2</source></sources>
  <matches><match><recipient>3</recipient><score>2.5</score></match></matches></entry>
<entry donor_id="3"><sources><source>3</source></sources>
  <matches><match><recipient>1</recipient><score>0</score></match></matches></entry>
<entry donor_id="4"><sources/>
  <matches><match><recipient>1</recipient><score>7</score></match></matches></entry>
</data>
""",
    "pool.yaml": """\
schema: 1
donors:
  '1': {age: 50, bloodtype: A, recipients: ['1'], matches: [{recipient_id: '2', score: 1}]}
  2: {bloodtype: O, recipients: [2], matches: [{recipient_id: 3, score: 2.5}]}
  '3':
    recipients:
    - '3'
    matches:
    - recipient_id: '1'
      score: 0.0
  '4': {matches: [{recipient_id: '1', score: 7}]}
recipients:
  '1': {pra: 0.85, bloodgroup: B, waiting_time: 12, highly_sensitised: true}
  '2': {pra: 0, bloodgroup: AB, highly_sensitised: false}
  '3': {pra: 0.007}
""",
    "table.csv": """\
record,donor,candidate,weight,donor_age
candidate,,1,,
candidate,,2,,
candidate,,3,,
donor,1,1,,50.5
donor,2,2,,
donor,3,3,,
donor,4,,,
arc,1,2,1,
arc,2,3,2.5,
arc,3,1,0,
arc,4,1,7,
""",
    "pool.graphml": """\
<?xml version="1.0" encoding="UTF-8"?>
<graphml xmlns="http://graphml.graphdrawing.org/xmlns">
<key id="w" for="edge" attr.name="weight" attr.type="double"><default>1</default></key>
<key id="n" for="node" attr.name="is NDD" attr.type="boolean"><default>false</default></key>
<key id="c" for="node" attr.name="patient_blood_type" attr.type="string"/>
<key id="d" for="node" attr.name="donor_blood_type" attr.type="string"/>
<key id="a" for="node" attr.name="age" attr.type="int"/>
<graph edgedefault="directed">
<node id="1"><data key="c">B</data><data key="d">A</data></node>
<node id="2"><data key="a">9</data></node>
<node id="3"/>
<edge source="1" target="2"/>
<node id="4"><data key="n">true</data><data key="a">40</data></node>
<edge source="2" target="3"><data key="w">2.5</data></edge>
<edge source="3" target="1"><data key="w">0</data></edge>
<edge source="4" target="1"><data key="w">7</data></edge>
<edge source="1" target="4"><data key="w">0</data></edge>
</graph>
</graphml>
""",
}
GRAPHML = FILES["pool.graphml"]
FIVE_COLUMNS = (
    "3 5\n0 1 0.0 1 0.0\n0 2 2.5 0 0.9\n1 0 0.0 0 0.0\n2 0 1.0 0 0.25\n2 1 0.0 1 0.0\n-1 -1 -1\n"
)
LISTS = "4 1 3 4\n[[2],\n[3],\n[1],\n[1]]\n[[1],\n[2.5],\n[0],\n[7]]\n"
INPUT = "3\t3\n0\t1\t1\n1 2 2.5\n2\t0\t0\n-1\t-1\t-1\n"
NDDS = "1 1\n0 0 7\n-1 -1 -1\n\n"
DAT = """\
Pair,Patient,Donor,Wife-P?,%Pra,Out-Deg,Altruist
1,O,A,1,0.5875,2,0
2,A,B,0,0.9,1,0
3,B,O,0,0.05,2,0
4,B,AB,0,0.05,1,1
"""
EXAMPLE = Pool.from_arcs(
    {1: 1, 2: 2, 3: 3, 4: None}, [(1, 2, 1), (2, 3, 2.5), (3, 1, 0), (4, 1, 7)]
)

AWKWARD = ["007", "7", "=1+1", "'=1+1", "<b>x</b>", 'a,"b";c', "Zoë 李", "-1", "Altruist 1", "null"]


def awkward_pool():
    """Ids that invite damage, several donors, a candidate with none, and every attribute kind."""
    a = AWKWARD
    bare = Pool.from_arcs(
        {a[0]: a[1], a[1]: a[0], a[2]: a[0], a[3]: a[2], a[4]: None, a[5]: a[5], a[6]: a[8]},
        [
            (a[0], a[0], 0.1 + 0.2, 0.5),
            (a[1], a[1], -2, 1),
            (a[2], a[2], 0, 0),
            (a[3], a[5], 1e-300, 1 / 3),
            (a[4], a[9], 1e17 + 16, 1),
            (a[5], a[5], 1, 1),
            (a[6], a[3], 1, 1),
        ],
        a,
    )
    nan = np.nan
    return Pool(
        People(
            bare.candidates.ids,
            {
                "cpra": np.linspace(0, 1, 10),
                "code": ["1", "2", "", "1,5", "007", "true", "8", "9", "10", "11"],
                "digits": list("0123456789"),
                "never_known": [nan] * 10,
                "matches": a,
                "pra": [-1.5, 200, nan, *[0] * 7],
            },
        ),
        People(
            bare.donors.ids,
            {"blood_type": ["O", "A", "B", "AB", "", "O", "O"], "age": [40.5, nan] + [30] * 5},
        ),
        bare.paired_with,
        bare.arcs,
        details={"made": {"by": "=hand", "list": [1, 2.5, None], "long": "a b " * 20_000}},
    )


def graph(pool):
    """A pool's people and arcs by id, whatever the order of their rows."""
    arcs, candidates = pool.arcs, [*pool.candidates.ids, None]
    values = [
        [1.0] * len(arcs) if column is None else column.tolist()
        for column in (arcs.weights, arcs.success_probabilities)
    ]
    return (
        set(pool.candidates.ids),
        {d: candidates[own] for d, own in zip(pool.donors.ids, pool.paired_with, strict=True)},
        {
            (pool.donors.ids[tail], candidates[head]): (weight, chance)
            for tail, head, weight, chance in zip(
                arcs.donors, arcs.candidates, *values, strict=True
            )
        },
    )


def attributes(people):
    """Each attribute as a list, with None for NaN."""
    return {
        name: [None if value != value else value for value in column.tolist()]
        for name, column in people.attributes.items()
    }


def assert_same(pool, other):
    assert graph(pool) == graph(other)
    for mine, theirs in ((pool.candidates, other.candidates), (pool.donors, other.donors)):
        assert mine.ids == theirs.ids
        assert attributes(mine) == attributes(theirs)


def saved(folder, name, content):
    path = folder / name
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return path


def changed(folder, name, old, new):
    assert old in FILES[name]
    return saved(folder, name, FILES[name].replace(old, new, 1))


def refusal(path, read=read_pool, **options):
    """The one-line message with which a file is refused, less the folder."""
    with pytest.raises(InputError) as caught:
        read(path, **options)
    message = str(caught.value)
    assert message.startswith(str(path.parent))
    assert "\n" not in message
    assert len(message) < 500
    return message.removeprefix(f"{path.parent}/")
