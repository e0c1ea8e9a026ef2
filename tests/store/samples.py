"""A small pool with everything that a pool can have, a clearing of it, and a profile."""

import warnings
from dataclasses import replace

import numpy as np

from organswap.pool import Clearing, Duals, Exchange, Matching, People, Pool, Settings
from organswap.store.profiles import StoredProfile

ODD_ID = "x'); DROP TABLE stored_pools; --"


def sample_pool():
    bare = Pool.from_arcs(
        {"d1": "007", "d2": "7", "d2b": "7", "=1+1": ODD_ID, "Zoë": None},
        [
            ("d1", "7", 2.5, 0.5),
            ("d2", "007", 0.1 + 0.2, 1),
            ("d2b", ODD_ID, 0, 0),
            ("Zoë", ODD_ID, 1e15 + 1, 0.25),
        ],
        candidates=["alone"],
        name="sample",
    )
    candidates = {
        "hla": ["A2 B8", "", "DR4", ""],
        "organ": ["liver", "kidney", "liver", "liver"],
        "blood_type": ["O", "AB", "", "A"],
        "age": [4.5, np.nan, 60, 33],
        "cpra": [np.nan, 0.97, np.nan, np.nan],
    }
    donors = {"sex": ["female", "male", "", "male", "female"], "liver_ml": [1 / 3, *[np.nan] * 4]}
    source = {"role": "donor", "attribute": "age", "source": "Census", "vintage": "2010"}
    profile = {"name": "mine", "fingerprint": "print-0.625", "sources": [source]}
    return replace(
        bare,
        candidates=People(bare.candidates.ids, candidates),
        donors=People(bare.donors.ids, donors),
        details={"profile": profile, "share": 0.1 + 0.7, "no": None},
    )


def sample_clearing():
    cycle = Exchange("cycle", ("d2", "d1"), ("007", "7"))
    return Clearing(
        Matching((cycle, Exchange("chain", ("Zoë",), (ODD_ID,)))),
        "time_limit",
        3,
        3.5,
        0.25,
        Settings(max_cycle=None, max_chain=2, success_probability=0.7),
        Duals({"7": 2 / 3, "007": 4 / 3}, {"Zoë": 1.5}),
        {"without": {"candidates": ["alone"], "donors": [], "arcs": []}},
    )


def sample_profile(female=0.625):
    return StoredProfile(
        "mine",
        "paper",
        f"print-{female}",
        [
            ("donor", "any", "sex", "", "male", 1 - female),
            ("donor", "any", "sex", "", "female", female),
        ],
        [("donor", "any", "sex", "Census", "sex.csv", "ab12", "2024", None, None)],
        [("weight_kg", "male", "20+", 5085, 90.6, None, 21.5)],
    )


def assert_same_pool(found, expected):
    assert (found.name, found.details) == (expected.name, expected.details)
    np.testing.assert_array_equal(found.paired_with, expected.paired_with, strict=True)
    for side in ("candidates", "donors"):
        ours, theirs = getattr(found, side), getattr(expected, side)
        assert ours.ids == theirs.ids
        assert list(ours.attributes) == list(theirs.attributes)
        for name, column in theirs.attributes.items():
            np.testing.assert_array_equal(ours[name], column, strict=True)
    for name, column in vars(expected.arcs).items():
        np.testing.assert_array_equal(getattr(found.arcs, name), column, strict=True)


def typed_pool():
    """Two pairs with attributes of every type, under names that JSON paths would trip on."""
    attributes = {
        "meld": [31.5, np.nan],
        'a.b "c"/~': ["007", ""],
        "urgent": [True, False],
        "date_listed": np.array(["2024-02-29", "NaT"], dtype="datetime64[D]"),
        "visits": [3, 0],
    }
    bare = Pool.from_arcs({"a": "1", "b": "2"}, [("a", "2"), ("b", "1")], name="typed")
    return replace(
        bare,
        candidates=People(bare.candidates.ids, attributes),
        donors=People(bare.donors.ids, {"meld": ["none", "12"]}),
    )


def policy_clearing():
    """A clearing of ``typed_pool`` under a policy with a priority and a limit."""
    priority = {"priority": "urgent", "measure": "urgent candidates", "value": 1, "proven": True}
    cost = {"transplants_lost": 0, "loss_proven": True}
    groups = [
        {"group": name, "value": value, "at_least": None, "at_most": 2, "binding": value == 2}
        for name, value in (("Leeds", 2), ("York", 0))
    ]
    policy = {
        "name": "mine",
        "text": "max_cycle = 2",
        "as_of": "2026-01-31",
        "compatible": None,
        "compatible_by": None,
        "attributes": ["candidate.urgent"],
        "notices": [],
        "forbidden": [],
        "limits": [{"name": "theatres", "binding": True, **cost, "groups": groups}],
    }
    last = priority | {"priority": "transplants", "measure": "transplants", "value": 2}
    matching = Matching((Exchange("cycle", ("a", "b"), ("2", "1")),))
    details = {"policy": policy, "priorities": [priority | cost, last | cost]}
    return Clearing(matching, "optimal", 2, 2, 0.5, Settings(max_cycle=2), None, details)


def fill(database):
    """Give every table and view some rows."""
    from organswap.generator import generate
    from organswap.models import clear
    from organswap.rules import HlaTables
    from organswap.rules.hla.table import Allele
    from organswap.simulation import simulate
    from organswap.simulation.run import store_run
    from organswap.store import hla
    from organswap.store.simulations import plan_sweep

    livers = generate(organ="liver", pairs=40, liver_rule="graft")
    run = simulate(
        start_pairs=30,
        arrivals=5,
        months=3,
        delay=1,
        absence=0.1,
        max_chain=None,
        test_budget=2,
        attributes={"hospital": {"north": 0.5, "south": 0.5}},
    )
    crossing = Pool.from_edges([(1, 2), (2, 1)]).with_donors({"blood_type": "A"})
    crossing = crossing.with_candidates({"blood_type": ["A", "O"]})
    with database.transaction() as connection:
        hla.save(connection, HlaTables("Invented 1.0", {"A*02:999": Allele(("A2",))}))
        database.save_profile(sample_profile())
        database.save_pool(sample_pool().with_arcs(attributes={"km": [5, 80, 0.5, 12]}), "apart")
        for name, pool, clearing in [
            ("sample", sample_pool(), sample_clearing()),
            ("typed", typed_pool(), policy_clearing()),
            ("livers", livers, clear(livers)),
            ("crossing", crossing, clear(crossing)),
            ("deleted", livers, clear(livers)),
        ]:
            database.save_pool(pool, name)
            database.save_clearing(name, clearing)
        plan_sweep(database, "sweep", 1)
        store_run(run, database, "short", sweep="sweep", variant="base")
    database.delete_pool("deleted")
    fill_register(database)


def fill_register(database):
    """A swap that is done, and a positive crossmatch. Every later format must read it so."""
    from organswap.register import Register, Stamp

    register = Register(database)
    stamp = Stamp("2026-01-05", "Ada")
    for pair, own, donor in (("P1", "A", "B"), ("P2", "B", "A"), ("P3", "B", "A")):
        values = {"organ": "kidney", "blood_type": own, "hospital": "North"}
        register.add_pair(pair, values, {f"{pair}a": {"blood_type": donor}}, stamp)
    register.crossmatch("P3a", "P1", "positive", stamp, method="flow")
    with warnings.catch_warnings(action="ignore"):
        register.run(stamp)
    register.approve(1, stamp)
    register.transplant("P1a", "P2", stamp)
    register.transplant("P2a", "P1", stamp)
