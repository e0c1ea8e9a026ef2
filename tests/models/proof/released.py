"""Small questions, and the results and certificates that a release gave for them.

To freeze a release's, run this file with that release installed, and give it the file to write.
"""

import json
import random
import sys
import tempfile
from dataclasses import replace
from pathlib import Path

import numpy as np

from organswap.models import Constraint, Measure, Priority, clear
from organswap.pool import Exchange, People, Pool, Withdrawals


def small_pool():
    draw = random.Random(5)
    donors = {f"d{k}": f"c{k}" for k in range(8)} | {"second": "c0", "n": None}
    arcs = [
        (donor, f"c{k}", 1 + int(9 * draw.random()), round(0.2 + 0.8 * draw.random(), 2))
        for donor, own in donors.items()
        for k in range(8)
        if draw.random() < 0.35 and own != f"c{k}"
    ]
    pool = Pool.from_arcs(donors, [*arcs, ("d3", "c3", 1, 0.9)], [f"c{k}" for k in range(8)])
    attributes = {
        "age": np.array([4, 60, 17, 18, 45, np.nan, 9, 70]),
        "cpra": np.array([0.85, 0, 0.99, 0.2, 0.5, 0.9, 0, 0.84]),
        "meld": np.array([12.0, 30, 8, 22, 15, 40, 6, 19]),
    }
    return replace(pool, candidates=People(pool.candidates.ids, attributes))


POOL = small_pool()
DIRECT = Exchange("cycle", ("d3",), ("c3",))
QUESTIONS = {
    "transplants": {},
    "swaps": {"max_cycle": 2, "max_chain": 1, "objective": "weight"},
    "no caps": {"max_cycle": None, "max_chain": None, "objective": "weight"},
    "expected": {"objective": "expected"},
    "one chance": {"objective": "expected-transplants", "success_probability": 0.7},
    "recourse": {"objective": "expected-recourse", "max_chain": 2},
    "people": {"priorities": ["children", "sensitised=0.9", "meld"]},
    "shapes": {"priorities": ["effective-two-way", "fewest-long-exchanges", "back-arcs", "weight"]},
    "measures": {
        "without": Withdrawals(candidates="c6", donors="d7"),
        "priorities": [
            Priority("kept", Measure(exchanges={DIRECT: 2}, cycles={2: 1})),
            Priority("halves", Measure(0.5, arcs=0.5 + POOL.arcs.candidates % 3)),
            Priority("cost", Measure(donors={"d1": 2.5}, arcs=POOL.arcs.weights), minimise=True),
        ],
        "constraints": [
            Constraint("few", Measure(arcs=[1, 2, 1], arc_positions=[9, 2, 9], chains=1), 0, 2.5),
            Constraint("young", Measure({"c0": 1, "c2": 1, "c6": 1}), at_least=1),
        ],
    },
}


def frozen(question):
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "proof"
        result = clear(POOL, certificate=path, **question)
        return {"result": result.to_dict(), "certificate": path.read_text()}


if __name__ == "__main__":
    answers = {name: frozen(question) for name, question in QUESTIONS.items()}
    Path(sys.argv[1]).write_text(json.dumps(answers) + "\n")
