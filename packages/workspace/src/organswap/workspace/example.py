"""An invented programme of liver and kidney pairs, three months into its life."""

from __future__ import annotations

import random
import warnings
from collections.abc import Iterator
from datetime import date, timedelta
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING

from organswap.files import check_writable, csv_text, write_text
from organswap.pool import OrganswapWarning
from organswap.workspace.base import Operations, PathName

if TYPE_CHECKING:
    from organswap.register import ExchangeRecord, Register, Stamp

Row = dict[str, object]

_SEED = 2
_WAVES = ((96, 12, 5), (40, 12, 5), (5, 8, 4))
"""For each sheet: how many days ago it was imported, and its new kidney and liver pairs."""
_GIVEN_NAMES = {
    "F": ("Ada", "Bea", "Cleo", "Dina", "Esme", "Farah", "Greta", "Hana", "Imani", "June", "Lena"),
    "M": ("Amir", "Bruno", "Caleb", "Dev", "Emil", "Felix", "Gil", "Hugo", "Ivo", "Jonas", "Kofi"),
}
_SURNAMES = (
    *("Alder", "Birch", "Cedar", "Elm", "Fir", "Hazel", "Juniper", "Larch", "Linden", "Maple"),
    *("Olive", "Poplar", "Quince", "Rowan", "Spruce", "Teak", "Walnut", "Willow", "Yew"),
)
_CENTRES = ("Northgate", "Riverside", "Westfield")
_ANTIGENS = (
    ("A1", "A2", "A3", "A11", "A24", "A26", "A29", "A68"),
    ("B7", "B8", "B18", "B27", "B35", "B44", "B51", "B57"),
    ("DR1", "DR4", "DR7", "DR8", "DR11", "DR13", "DR15"),
)
"""Common antigens of each locus. They are drawn evenly, which no real population's are."""
_BLOOD_TYPES = (
    *(("A", "B"), ("B", "A"), ("A", "B"), ("B", "A"), ("O", "A"), ("O", "B"), ("A", "AB")),
    *(("A", "O"), ("O", "O"), ("AB", "A")),
)
"""A candidate's and their donor's. The last three suit, so only antibodies part those pairs."""
_SUITING = 3


class Example(Operations):
    """The operation that makes something to try the register on."""

    def write_example(self, file: PathName, *, replace: bool = False) -> None:
        """Write another database, with an invented programme in it. This one is not touched.

        It has liver and kidney pairs, three match runs, and exchanges at each stage of their life.
        Its dates are counted back from today.

        Args:
            file: The new database.
            replace: Whether to write over a file that is there.

        Raises:
            OrganswapError: The file exists, or cannot be written.
        """
        from organswap.register import Register

        check_writable(file, replace)
        with TemporaryDirectory() as folder, warnings.catch_warnings():
            warnings.simplefilter("ignore", OrganswapWarning)
            register = Register(Path(folder, "example.duckdb"))
            with register.database.transaction():  # which opens the file only once
                _play(register, Path(folder))
            register.database.convert(file, replace=replace)


def _play(register: Register, folder: Path) -> None:
    first, second, third = _sheets(folder)
    register.import_sheet(first, _stamp(_WAVES[0][0]), liver_rule="graft")
    aims = {"priorities": ["transplants", "sensitised", "fewest-long-exchanges"]}
    for exchange in register.run(_stamp(90), changes=aims).exchanges:
        _take_forward(register, exchange, since=88, stages=4)

    register.import_sheet(second, _stamp(_WAVES[1][0]))
    exchanges = register.run(_stamp(30)).exchanges
    chains = [each for each in exchanges if each.kind == "chain"]
    cycles = [each for each in exchanges if each.kind == "cycle" and each.steps[0].needs_crossmatch]
    livers = [each for each in exchanges if not each.steps[0].needs_crossmatch]
    for chain in chains:
        _take_forward(register, chain, since=27, stages=3, surgery=2)
    for position, exchange in enumerate(cycles):
        _take_forward(register, exchange, since=27, stages=1 + position % 3, surgery=-9)
    for exchange in livers:
        _take_forward(register, exchange, since=27, stages=3, surgery=-12)
    for exchange in cycles[:1]:
        failed = exchange.steps[-1]
        register.crossmatch(failed.donor, failed.candidate, "positive", _stamp(18), method="flow")

    register.import_sheet(third, _stamp(_WAVES[2][0]))
    latest = register.run(_stamp(3), alternatives=2)
    # What is approved leaves each alternative open to be tried.
    at_stake = {each for other in latest.clearing.alternatives or () for each in other.dropped}
    for exchange in [each for each in latest.exchanges if each.exchange not in at_stake][:1]:
        _take_forward(register, exchange, since=2, stages=1)
    for chain in chains:  # each leaves a bridge donor waiting
        for step in chain.steps:
            register.transplant(step.donor, step.candidate, _stamp(2))


def _take_forward(
    register: Register, exchange: ExchangeRecord, since: int, stages: int, surgery: int = 55
) -> None:
    """Take an exchange through so many of approval, crossmatches, a date and its transplants.

    ``since`` and ``surgery`` say how many days ago it was approved and operated on.
    """
    register.approve(exchange.id, _stamp(since))
    for step in exchange.steps:
        if stages >= 2 and step.needs_crossmatch:
            tested = _stamp(since - 7)
            register.crossmatch(step.donor, step.candidate, "negative", tested, method="flow")
    if stages >= 3:
        register.schedule(exchange.id, _ago(surgery), _stamp(since - 8))
    if stages >= 4:
        for step in exchange.steps:
            register.transplant(step.donor, step.candidate, _stamp(surgery))


def _ago(days: int) -> date:
    return date.today() - timedelta(days)


def _stamp(days_ago: int) -> Stamp:
    from organswap.register import Stamp

    return Stamp(on=_ago(days_ago), by="Example coordinator")


def _sheets(folder: Path) -> Iterator[Path]:
    """The programme's sheet on each of its days. Each has everyone so far, and an altruist more."""
    chance = random.Random(_SEED)
    rows: list[Row] = []
    counts = {"kidney": 0, "liver": 0}
    for wave, (days_ago, kidneys, livers) in enumerate(_WAVES, 1):
        for organ in ["kidney"] * kidneys + ["liver"] * livers:
            counts[organ] += 1
            listed = _ago(days_ago + chance.randint(1, 400 if wave == 1 else 30))
            rows.append(
                invented_pair(chance, organ, f"{organ[0].upper()}{counts[organ]:02}", listed)
            )
        altruist: Row = {"pair": "altruist", "organ": "kidney", "centre": chance.choice(_CENTRES)}
        donor = _person(chance, "donor", chance.choice("OA"), chance.choice(_SURNAMES))
        rows.append(altruist | donor | {"donor": f"N{wave}", "donor_hla": _typing(chance)})
        headings = list(dict.fromkeys(heading for row in rows for heading in row))
        file = folder / f"pairs-{_ago(days_ago)}.csv"
        write_text(file, csv_text(headings, ([row.get(h) for h in headings] for row in rows)))
        yield file


def invented_pair(chance: random.Random, organ: str, pair: str, listed: date) -> Row:
    """A sheet's row for a pair, whose id is a letter and a number."""
    own, donors = chance.choice(_BLOOD_TYPES)
    if organ == "liver":  # they are few, so they take the types in turn, lest none match
        own, donors = _BLOOD_TYPES[int(pair[1:]) % (len(_BLOOD_TYPES) - _SUITING)]
    surname = chance.choice(_SURNAMES)
    row: Row = {"pair": pair, "organ": organ, "centre": chance.choice(_CENTRES)}
    row |= _person(chance, "candidate", own, surname) | {"date_listed": listed}
    row |= {"donor": f"{pair}a"} | _person(chance, "donor", donors, surname)
    if organ == "liver":
        liver_ml = chance.randrange(1350, 1800, 10)
        right_ml = round(liver_ml * chance.uniform(0.6, 0.67), -1)
        volumes = {"donor_liver_ml": liver_ml, "donor_right_lobe_ml": right_ml}
        return row | volumes | {"meld": chance.randint(11, 28)}
    typing = _typing(chance)
    everything = [antigen for locus in _ANTIGENS for antigen in locus]
    unacceptable = chance.sample(everything, chance.choice((0, 0, 0, 1, 2, 7)))
    if (own, donors) in _BLOOD_TYPES[-_SUITING:]:
        unacceptable.append(typing.split()[0])
    unacceptable = sorted(set(unacceptable), key=everything.index)
    cpra = 1 - 0.74 ** len(unacceptable)  # about a quarter of these donors have any one antigen
    antibodies = {"candidate_cpra": f"{cpra:.0%}", "candidate_unacceptable": " ".join(unacceptable)}
    return row | antibodies | {"donor_hla": typing}


def _person(chance: random.Random, role: str, blood_type: str, surname: str) -> Row:
    sex = chance.choice("FM")
    height_cm = round(chance.gauss(177 if sex == "M" else 164, 6))
    years = chance.randint(24, 58) if role == "donor" else chance.randint(19, 68)
    values: Row = {
        "name": f"{chance.choice(_GIVEN_NAMES[sex])} {surname}",
        "blood_type": blood_type,
        "sex": sex,
        "date_of_birth": _ago(years * 365 + chance.randrange(365)),
        "height_cm": height_cm,
        "weight_kg": round(chance.uniform(21, 29) * (height_cm / 100) ** 2),
    }
    return {f"{role}_{name}": value for name, value in values.items()}


def _typing(chance: random.Random) -> str:
    return " ".join(antigen for locus in _ANTIGENS for antigen in chance.sample(locus, 2))
