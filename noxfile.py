"""Chores: the install checks, the bundled profiles, the benchmarks and the paper's study.

The checks (tests, lint, types, import rules, the manual's site) are tox's. Arguments after ``--``
reach the chore.
"""

from __future__ import annotations

import json
import os
import shutil
import stat
import sys
import tempfile
from pathlib import Path

import nox
from packaging.requirements import Requirement

ROOT = Path(__file__).resolve().parent
PROJECT = nox.project.load_toml(ROOT / "pyproject.toml")
PYTHONS = nox.project.python_versions(PROJECT)
KEP_SOLVER = "kep_solver==4.0.2"
RELEASES = ["cacb602", "1ff8e05"]
"""The commits that were released, and whose manuals must therefore go on working."""

nox.options.sessions = []
nox.options.error_on_missing_interpreters = True

_PACKAGE_FOLDER = "import organswap; print(*organswap.__path__)"


@nox.session
@nox.parametrize("source", ["wheel", "sdist", "git"], ids=["wheel", "sdist", "git"])
def install(session: nox.Session, source: str) -> None:
    """Install from a wheel, an sdist or a git URL, and run the main job in an empty folder."""
    session.install(
        f"organswap @ git+{ROOT.as_uri()}" if source == "git" else _build(session, source)
    )
    _main_job(session)


@nox.session
def read_only(session: nox.Session) -> None:
    """Run the main job where the installed package cannot be written."""
    session.install(_build(session, "wheel"))
    package = Path(str(session.run("python", "-Bc", _PACKAGE_FOLDER, silent=True)).strip())
    for cache in list(package.rglob("__pycache__")):
        shutil.rmtree(cache)
    modes = {path: path.stat().st_mode for path in (package, *package.rglob("*"))}
    # Root ignores permissions, unless it gives up that capability.
    is_root = sys.platform == "linux" and os.geteuid() == 0
    prefix = ("setpriv", "--bounding-set=-dac_override") if is_root else ()
    try:
        for path, mode in modes.items():
            path.chmod(mode & ~(stat.S_IWUSR | stat.S_IWGRP | stat.S_IWOTH))
        _main_job(session, *prefix)
        if written := set(package.rglob("*")) - modes.keys():
            session.error(f"the package folder was written to: {min(written)}")
    finally:
        for path, mode in modes.items():
            path.chmod(mode)


@nox.session(python=[PYTHONS[0], PYTHONS[-1]])
def pythons(session: nox.Session) -> None:
    """Run the main job and the tests from a wheel, on the oldest and the newest Python."""
    session.install(f"{_build(session, 'wheel')}[cluster]")
    _main_job(session)
    _test(session)


@nox.session(python=PYTHONS[0])
def lowest(session: nox.Session) -> None:
    """Run the main job and the tests with the lowest declared version of each dependency."""
    project = PROJECT["project"]
    declared = [*project["dependencies"], *project["optional-dependencies"]["cluster"]]
    pins = [_at_lowest(each) for each in declared]
    session.install(f"{_build(session, 'wheel')}[cluster]", *pins)
    _main_job(session)
    _test(session, *pins)


@nox.session
@nox.parametrize("release", RELEASES, ids=RELEASES)
def released_manual(session: nox.Session, release: str) -> None:
    """Run the examples in a release's manual, unchanged, against today's code."""
    session.install(".", *nox.project.dependency_groups(PROJECT, "test"))
    with tempfile.TemporaryDirectory() as folder:
        archive = Path(folder, "release.zip")
        kept = ["README.md", "docs", "tests", "pyproject.toml"]
        session.run("git", "archive", "--output", archive, release, *kept, external=True)
        shutil.unpack_archive(archive, folder)
        with session.chdir(folder):
            session.run("pytest", "tests/docs", "-k", "examples_run", *session.posargs)


@nox.session
def profiles(session: nox.Session) -> None:
    """Rebuild the bundled profiles from the agency files in a folder (default ../shared/raw)."""
    session.install("-e", ".")
    session.run("python", "-m", "organswap.ingest.rebuild", *(session.posargs or ["../shared/raw"]))


@nox.session
def hla(session: nox.Session) -> None:
    """Rebuild the bundled HLA facts from a folder of reference files (default ../shared/hla)."""
    session.install("-e", ".")
    folder = session.posargs or ["../shared/hla"]
    session.run("python", "-m", "organswap.rules.hla.bundling", *folder)


@nox.session
def study(session: nox.Session) -> None:
    """Run the paper's study into a folder (default build/study)."""
    session.install("-e", ".")
    session.run("organswap", "reproduce", *(session.posargs or ["build/study"]))


@nox.session
def benchmark(session: nox.Session) -> None:
    """Time organswap beside kep_solver, which gets an environment of its own."""
    session.install("-e", ".")
    peer = os.environ.get("ORGANSWAP_KEP_PYTHON") or _environment(session, "kep", KEP_SOLVER)
    session.run(
        "python", "-m", "benchmarks.speed", *session.posargs, env={"ORGANSWAP_KEP_PYTHON": peer}
    )


@nox.session
def expected(session: nox.Session) -> None:
    """Clear the benchmark pools, and compare each result with its known optimum."""
    session.install("-e", ".")
    session.run("python", "-m", "benchmarks.expected", *session.posargs)


def _environment(session: nox.Session, name: str, requirement: str) -> str:
    """The interpreter of a further environment, which keeps a tool out of the session's own."""
    folder = Path(session.create_tmp()).resolve() / name
    python = str(folder / ("Scripts/python.exe" if os.name == "nt" else "bin/python"))
    session.run("python", "-m", "venv", folder)
    session.run(python, "-m", "pip", "install", "--quiet", requirement, external=True)
    return python


def _build(session: nox.Session, kind: str) -> str:
    folder = Path(tempfile.mkdtemp(dir=session.create_tmp())).resolve()
    builder = _environment(session, "build", "build")
    session.run(builder, "-m", "build", f"--{kind}", "-o", folder, ROOT, external=True, silent=True)
    (built,) = folder.iterdir()
    return str(built)


def _at_lowest(declared: str) -> str:
    requirement = Requirement(declared)
    (lowest,) = (each.version for each in requirement.specifier if each.operator == ">=")
    return f"{requirement.name}=={lowest}"


def _main_job(session: nox.Session, *prefix: str) -> None:
    """Run ``organswap run`` outside the checkout, and check what it proved and stored."""
    with tempfile.TemporaryDirectory() as folder, tempfile.TemporaryDirectory() as cache:
        clean = {"ORGANSWAP_DB": None, "PYTHONPATH": None, "XDG_CACHE_HOME": cache}

        def output(*command: str) -> str:
            with session.chdir(folder):
                done = session.run(
                    *prefix, *command, env=clean, external=True, silent=True, stderr=None
                )
            return str(done)

        print(output("organswap", "run"))
        query = "SELECT status, candidates, transplants FROM clearings JOIN pools USING (pool)"
        (stored,) = json.loads(output("organswap", "sql", "--format", "json", query))
        if (stored["status"], stored["candidates"]) != ("optimal", 1024) or not stored[
            "transplants"
        ]:
            session.error(f"the main job stored {stored}")
        installed = Path(output("python", "-c", _PACKAGE_FOLDER).strip())
        for package in PROJECT["tool"]["importlinter"]["root_packages"]:
            if not (installed / package.removeprefix("organswap.") / "py.typed").is_file():
                session.error(f"{package} was installed without py.typed")


def _test(session: nox.Session, *pins: str) -> None:
    """Run the tests, whose own dependencies must not upgrade what ``pins`` name."""
    session.install(*nox.project.dependency_groups(PROJECT, "test"), *pins)
    session.run("pytest", *session.posargs)
