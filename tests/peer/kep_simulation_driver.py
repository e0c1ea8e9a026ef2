"""Runs kep_solver's simulator with internal recourse, under an interpreter that has it.

It reads one JSON object: a scenario's ``settings``, the peer's ``objectives`` by class, and perhaps
a ``history``. Without a history the peer draws UK people and their luck itself. A history gives a
``pool`` file whose people are all there from the start, the arcs that are ``failing``, and by id
the month of each one's ``departure`` and the months of their ``absence``.

It prints the candidates who were transplanted, how many entered and were matched, and the seconds
that drawing and simulating took.
"""

import json
import math
import random
import sys
import time

import numpy as np
from kep_solver import model
from kep_solver.entities import DynamicInstance
from kep_solver.fileio import read_file
from kep_solver.generation import DynamicGenerator
from kep_solver.programme import DynamicSimulation, Programme
from kep_solver.published_generators import uk_nhs_generator2022

DONOR_AGES = (18, 60)


class KeepingAltruists(Programme):
    """kep_solver sends an unmatched altruist to the waiting list. In organswap they stay."""

    def solve_single(self, instance, **options):
        solution, solved = super().solve_single(instance, **options)
        solution.selected[:] = [each for each in solution.selected if len(each.exchange) > 1]
        return solution, solved


def drawn(settings):
    random.seed(settings["seed"])
    np.random.seed(settings["seed"])  # noqa: NPY002 (the peer draws from it)
    poisson = np.random.default_rng(settings["seed"]).poisson

    def arrivals(start, rate):
        return lambda months: [settings[start], *poisson(settings[rate], months - 1)]

    instance = DynamicGenerator(
        arrivals("start_pairs", "arrivals"),
        lambda recipient: -math.expm1(-1 / settings["kidney_lifetime"]),
        lambda recipient, months_away: settings["absence"],
        lambda recipient, donor: random.random() < settings["match_failure"],
        arrivals("start_altruists", "altruist_arrivals"),
        lambda donor: settings["donor_dropout"],
        lambda donor, months_away: settings["absence"],
        uk_nhs_generator2022(),
    ).generate(settings["months"])
    for donor in instance.allDonors():
        donor.age = random.randint(*DONOR_AGES)
    return instance


def given(history):
    pool = read_file(history["pool"])
    instance = DynamicInstance(recipients=pool.recipients, donors=pool.donors)
    for role, people in (("recipient", pool.allRecipients()), ("ndd", pool.allNDDs())):
        for name in (person.id for person in people):
            getattr(instance, f"{role}_arrivals")[name] = 0
            getattr(instance, f"{role}_departures")[name] = history["departure"].get(name, 999)
            away = history["absence"].get(name, [])
            getattr(instance, f"{role}_temporary_departures")[name] = away
    failing = set(map(tuple, history["failing"]))
    instance.failing_transplants = [
        arc for arc in pool.transplants if (arc.donor.id, arc.recipient.id) in failing
    ]
    return instance


def main(settings, objectives, history=None):
    started = time.perf_counter()
    instance = drawn(settings) if history is None else given(history)
    instance.failing_transplants = set(instance.failing_transplants)  # a list is slow to search

    first = int(history is not None)  # the peer takes nobody as absent in the period they arrive

    def programme(month, pool, is_recourse):
        names = ["TransplantCount"] if is_recourse else objectives
        return KeepingAltruists(
            [getattr(model, name)() for name in names],
            maxCycleLength=settings["max_cycle"],
            maxChainLength=settings["max_chain"] + 1,
            description="peer",
            build_alt_embed=int(bool({"EffectiveTwoWay", "BackArcs"} & set(names))),
            full_details=False,
        )

    runs, performed = DynamicSimulation(
        programme,
        first + settings["months"],
        instance,
        lambda month, pool: month >= first and (month - first) % settings["match_interval"] == 0,
        lambda exchange: settings["delay"],
        recourse="Internal",
    ).run()
    chosen = [each.exchange for *_, solution in runs for each in solution.selected]
    done = [exchange for exchanges in performed.values() for exchange in exchanges]
    answer = {
        "entered": len(instance.allRecipients()),
        "matched": sum(len(exchange.transplantPairs()) for exchange in chosen),
        "transplanted": [to.id for exchange in done for _, to in exchange.transplantPairs()],
        "seconds": time.perf_counter() - started,
    }
    print(json.dumps(answer))


if __name__ == "__main__":
    main(**json.load(sys.stdin))
