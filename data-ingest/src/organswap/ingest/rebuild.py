"""Rebuild the bundled profiles: ``python -m organswap.ingest.rebuild RAW_FOLDER``.

Figures that exist only in print are long-form tables in ``published/``.
"""

from __future__ import annotations

import argparse
from collections.abc import Iterator
from pathlib import Path

from organswap.files import read_bytes
from organswap.ingest import bodies, bundled
from organswap.ingest.assembly import own_profile, whole_profile
from organswap.ingest.findings import Finding
from organswap.ingest.precedence import choose
from organswap.ingest.profile import Profile
from organswap.ingest.readers import nhanes
from organswap.ingest.readers.nhanes_files import read_transport
from organswap.ingest.recognition import read_files
from organswap.ingest.statement import Statement
from organswap.ingest.vocabulary import Key
from organswap.pool import OrganswapError

PUBLISHED = Path(__file__).parent / "published"
_WAITLIST = "optn/waitlist_organ_age_by_abo_2020-06.csv"
_JUNE_2020 = Statement(population="waitlist", vintage="2020-06")


def rebuild(raw: Path, folder: Path = bundled.FOLDER) -> None:
    """Write each bundled profile's own tables, from the agency files in ``raw``."""
    built: dict[str, Profile] = {}
    recipes = {
        "paper": _paper,
        "saidman": _saidman,
        "us-recent": _us_recent,
        "us-screened": _us_screened,
        "uk-2022": _uk_2022,
        "us-kpd": _us_kpd,
    }
    for name, recipe in recipes.items():
        base = built.get(bundled.BASES[name] or "")
        own = own_profile(name, choose(recipe(raw))[0], base)
        built[name] = whole_profile(own, base)
        bundled.write_tables(own, folder / name)


def _paper(raw: Path) -> Iterator[Finding]:
    yield from _read(PUBLISHED / "paper.csv", PUBLISHED / "saidman-kidney.csv")
    yield from _read(raw / "census/nc-est2019-agesex-res.csv", statement=Statement(year=2010))
    for finding in _read(raw / _WAITLIST, statement=_JUNE_2020):
        if finding.distribution.key == Key("candidate", "kidney", "age"):
            yield finding
    paths = [raw / "cdc" / f"{part}_{cycle}.XPT" for part in ("DEMO", "BMX") for cycle in "CD"]
    (run,) = nhanes.runs([read_transport(path, read_bytes(path)) for path in paths])
    survey, bands = nhanes.pooled_survey(run), bodies.age_bands(5)
    measures = bodies.estimates(survey, bands)
    note = "normal, with standard error times root n as the deviation"
    yield from nhanes.findings(
        run, "weight_kg", bodies.normal_weights(survey, bands), measures, note
    )
    yield from nhanes.findings(
        run, "height_cm", bodies.normal_heights(survey, bands), measures, "normal"
    )


def _saidman(raw: Path) -> Iterator[Finding]:
    yield from _read(PUBLISHED / "saidman-kidney.csv", PUBLISHED / "saidman-donors.csv")


def _us_recent(raw: Path) -> Iterator[Finding]:
    yield from _read(PUBLISHED / "srtr-2020.csv", raw / "census/nc-est2024-agesex-res.csv")
    yield from _read(raw / _WAITLIST, statement=_JUNE_2020)
    yield from _read(raw / "cdc/DEMO_L.XPT", raw / "cdc/BMX_L.xpt")


def _us_screened(raw: Path) -> Iterator[Finding]:
    yield from _read(PUBLISHED / "us-donors.csv")
    statement = Statement(population="waitlist", vintage="2026")
    for finding in _read(raw / "optn/waitlist_status_by_organ_2026.csv", statement=statement):
        if finding.distribution.key.attribute == "meld":
            yield finding


def _uk_2022(raw: Path) -> Iterator[Finding]:
    yield from _read(PUBLISHED / "uk-2022.csv")


def _us_kpd(raw: Path) -> Iterator[Finding]:
    yield from _read(PUBLISHED / "us-kpd.csv")


def _read(*paths: Path, statement: Statement | None = None) -> Iterator[Finding]:
    for reading in read_files(dict.fromkeys(paths, statement or Statement()), named=paths)[0]:
        yield from reading.findings


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description="Rebuild the bundled profiles.")
    parser.add_argument("raw", type=Path, help="the folder with census/, cdc/ and optn/")
    try:
        rebuild(parser.parse_args().raw)
    except OrganswapError as error:
        parser.exit(2, f"{error}\n")
