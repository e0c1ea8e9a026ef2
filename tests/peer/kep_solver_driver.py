"""Clears a JSON pool with kep_solver, under an interpreter that has it.

Usage: kep_solver_driver.py FILE MAX_CYCLE MAX_CHAIN OBJECTIVE...

kep_solver counts the altruist in a chain's length, and one transplant for each altruist. Here
MAX_CHAIN and "transplants" count candidates only; "values" are as kep_solver gives them. An
objective is a class of kep_solver.model, with any whole-number argument after a colon.
"""

import json
import sys
import time

from kep_solver import model
from kep_solver.fileio import read_file
from kep_solver.programme import Programme


def objective(text):
    name, *arguments = text.split(":")
    return getattr(model, name)(*map(int, arguments))


def main(path, max_cycle, max_chain, *objectives):
    instance = read_file(path)
    programme = Programme(
        [objective(text) for text in objectives],
        maxCycleLength=int(max_cycle),
        maxChainLength=int(max_chain) + 1,
        description="peer",
        build_alt_embed=int(bool({"EffectiveTwoWay", "BackArcs"} & set(objectives))),
        full_details=False,
    )
    start = time.perf_counter()
    solution, _ = programme.solve_single(instance)
    seconds = time.perf_counter() - start
    exchanges = [
        [[donor.id, None if own is None else own.id] for donor, own in chosen.exchange.allPairs()]
        for chosen in solution.selected
    ]
    answer = {
        "values": list(solution.values),
        "transplants": sum(own is not None for pairs in exchanges for _, own in pairs),
        "altruists": sum(donor.NDD for donor in instance.allDonors()),
        "seconds": seconds,
        "exchanges": exchanges,
    }
    print(json.dumps(answer))


if __name__ == "__main__":
    main(*sys.argv[1:])
