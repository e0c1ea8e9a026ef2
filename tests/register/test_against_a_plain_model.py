"""Random events, possible and impossible. Set ``ORGANSWAP_REGISTER_SEEDS`` for a longer run."""

import os
from datetime import date, timedelta
from random import Random

import pytest

from organswap.pool import InputError
from organswap.register import Stamp
from tests.register.plain_model import Model
from tests.register.programmes import listed, statuses

SEEDS = range(int(os.environ.get("ORGANSWAP_REGISTER_SEEDS", 1)))
STEPS = 90
PAIRS = "123456789"


def observed(register, on=None):
    with register.database.reading():
        outcomes = {
            exchange.id: {
                (step.donor, step.candidate): "lost" if step.cause else step.outcome
                for step in exchange.steps
            }
            for exchange in register.exchanges(on)
        }
        bars = {(bar.donor, bar.candidate) for bar in register.bars(on)}
        return statuses(register, on), outcomes, bars


def expected(model):
    outcomes = {number: exchange["steps"] for number, exchange in model.exchanges.items()}
    return model.status, outcomes, model.bars


def random_entry(random, model, register, stamp):
    """Whether the model takes some entry, and the means to make the same in the register."""
    donors = [each for each in model.status if each[0] != "P"]
    stray = random.choice(donors), "P" + random.choice(PAIRS)
    arc = random.choice([*model.pending(), *model.pending(approved=True), stray])
    number = random.choice([*model.pending().values(), *list(model.exchanges)[-2:], 99])
    kind = random.choices(
        ["status", "positive", "lift", "approve", "cancel", "transplant"], [5, 3, 2, 6, 1, 2]
    )[0]
    if kind == "status":
        person = random.choice([*arc, *(e for e, s in model.status.items() if s != "active")])
        status = random.choice(["active", "active", "active", "inactive", "withdrawn"])
        return model.set_status(person, status), lambda: register.set_status(person, status, stamp)
    if kind == "lift":
        arc = random.choice([*sorted(model.bars), stray])
        return model.lift(arc), lambda: register.lift(*arc, stamp)
    if kind == "approve":
        return model.approve(number), lambda: register.approve(number, stamp)
    if kind == "cancel":
        return model.cancel(number), lambda: register.cancel(number, stamp)
    if kind == "transplant" and arc[0][1:2] != arc[1][1]:  # a direct one needs no exchange
        return model.transplant(arc), lambda: register.transplant(*arc, stamp)
    return model.positive(arc), lambda: register.crossmatch(*arc, "positive", stamp)


def run_in_both(model, register, stamp):
    run = register.run(stamp)
    assert set(run.pool.candidates.ids) == model.in_pool()
    exchanges = {e.id: [(step.donor, step.candidate) for step in e.steps] for e in run.exchanges}
    held = {person for arc in model.pending(approved=True) for person in arc}
    for arc in (arc for arcs in exchanges.values() for arc in arcs):
        assert arc not in model.bars
        assert held.isdisjoint(arc)
        assert model.status[arc[0]] in ("active", "bridge")
    model.run(exchanges)
    model.lose([])
    assert all(arc in model.pending() for arcs in exchanges.values() for arc in arcs)


@pytest.mark.parametrize("seed", SEEDS)
def test_the_register_does_what_the_plain_model_does(register, seed):
    random = Random(seed)
    arcs = [f"{a}>{b}" for a in PAIRS + "NM" for b in PAIRS if a != b and random.random() < 0.4]
    ring = [f"{pair}>{int(pair) % 9 + 1}" for pair in PAIRS]
    listed(register, " ".join(sorted({*arcs, *ring})), spare="12")
    model = Model(statuses(register))
    past = {}
    for step in range(STEPS):
        day = date(2026, 1, 2) + timedelta(step)
        stamp = Stamp(day, "Ada", "a reason")
        before = model.copy()
        if step % 9 == 0:
            run_in_both(model, register, stamp)
        else:
            is_possible, enter = random_entry(random, model, register, stamp)
            if not is_possible:
                with pytest.raises(InputError):
                    enter()
            elif (events := enter().events) and random.random() < 0.15:
                register.correct(events[0].number, stamp)
                model = before
        assert observed(register) == expected(model), f"step {step}"
        past[day] = expected(model.copy())
    with register.database.reading():
        for day, state in past.items():
            assert observed(register, day) == state, day
    register.check()
