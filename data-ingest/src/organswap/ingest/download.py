"""Fetching the Census and NHANES files, which have fixed addresses. OPTN's reports have none."""

from __future__ import annotations

import hashlib
import logging
import time
from collections.abc import Callable, Sequence
from numbers import Real
from os import PathLike
from pathlib import Path
from urllib.parse import urlsplit

from organswap.files import read_bytes
from organswap.ingest.statement import Statement, checked_year
from organswap.ingest.web_page import is_web_page
from organswap.pool import InputError, OrganswapError
from organswap.pool.arguments import expect, expect_path, several, wrong_type

_CENSUS = (
    "https://www2.census.gov/programs-surveys/popest/datasets/"
    "{first}-{last}/national/asrh/nc-est{last}-agesex-res.csv"
)
_NHANES = "https://wwwn.cdc.gov/Nchs/Data/Nhanes/Public/{first}/DataFiles/{name}.xpt"
_NEWEST_CENSUS = 2025
_FIRST_YEARS = {letter: 1999 + 2 * at for at, letter in enumerate("ABCDEFGHIJ")}
_FIRST_YEARS |= {"P": 2017, "L": 2021}
_ATTEMPTS = 3
_PAUSE = 1.0
_WORTH_RETRYING = (408, 429)


def addresses(year: int | None = None, cycles: str | Sequence[str] = ("L",)) -> list[str]:
    """The Census file that holds a year, and both files of each NHANES cycle."""
    year = checked_year(year)
    if year and year < 2010:
        raise InputError(f"the Census files to download begin with 2010, not {year}")
    first, last = (2010, 2020) if year and year < 2020 else (2020, max(year or 0, _NEWEST_CENSUS))
    found = [_CENSUS.format(first=first, last=last)]
    for cycle in dict.fromkeys(expect(each, str, "a cycle").upper() for each in several(cycles)):
        if cycle not in _FIRST_YEARS:
            known = ", ".join(_FIRST_YEARS)
            raise InputError(f"unknown NHANES cycle {cycle!r}; choose from {known}")
        for part in ("DEMO", "BMX"):
            name = {"A": part, "P": f"P_{part}"}.get(cycle, f"{part}_{cycle}")
            found.append(_NHANES.format(first=_FIRST_YEARS[cycle], name=name))
    return found


def download_sources(
    *,
    year: int | None = None,
    cycles: str | Sequence[str] = ("L",),
    cache: str | PathLike[str] | None = None,
    mirror: str | None = None,
    timeout: float = 30,
    progress: Callable[[str], object] | None = None,
) -> list[Path]:
    """Fetch the Census and NHANES files that are not in the cache yet.

    Only a file that reads as sound data enters the cache. The agencies' addresses are as others
    report them, and are untested.

    Args:
        year: A year that the Census edition must hold, from 2010. By default the newest edition.
        cycles: The letter of an NHANES cycle, or several, such as ``["I", "J"]``.
        cache: The folder for the files. By default ``organswap`` in the user's cache folder.
        mirror: An address that replaces the scheme and host of the agencies'.
        timeout: Seconds of silence after which a request is given up. Each is tried three times.
        progress: Called with the name of each file before it is fetched.

    Returns:
        The paths of all the files, to hand to ``ingest``.

    Raises:
        InputError: If an argument is wrong, or what the server sent is not sound data.
        OrganswapError: If a file cannot be fetched or written.
    """
    import pooch

    if cache is not None:
        expect_path(cache, "cache")
    if not isinstance(timeout, Real) or not timeout > 0:
        raise wrong_type("timeout", "a number of seconds above 0", timeout)
    if progress is not None and not callable(progress):
        raise wrong_type("progress", "a function", progress)
    if mirror is not None and not expect(mirror, str, "mirror").startswith(("http://", "https://")):
        raise InputError(f"the mirror {mirror!r} must begin with http:// or https://")
    pooch.get_logger().setLevel(logging.WARNING)
    folder = Path(cache or pooch.os_cache("organswap"))
    paths = []
    for official in addresses(year, cycles):
        url = mirror.rstrip("/") + urlsplit(official).path if mirror else official
        # A folder for each address keeps a mirror's files apart from the agencies' own.
        path = folder / hashlib.sha256(url.encode()).hexdigest()[:12] / url.rpartition("/")[2]
        if not path.exists():
            if progress:
                progress(path.name)
            _fetch(url, path, timeout)
        paths.append(path)
    return paths


def _fetch(url: str, path: Path, timeout: float) -> None:
    import pooch

    def fetch_and_check(url: str, temporary: str, _: object) -> None:
        pooch.HTTPDownloader(timeout=timeout, chunk_size=1 << 16)(url, temporary, None)
        _check(url, Path(temporary))

    for attempt in range(1, _ATTEMPTS + 1):
        try:
            pooch.retrieve(url, None, path.name, path.parent, downloader=fetch_and_check)
            return
        except OSError as error:  # The errors of requests, which pooch uses, are of this kind.
            cause, passing = _diagnosis(error, path, timeout)
            if not passing or attempt == _ATTEMPTS:
                tries = f" after {attempt} attempts" if attempt > 1 else ""
                raise OrganswapError(f"{url}: not downloaded{tries}: {cause}") from None
            time.sleep(_PAUSE * attempt)


def _diagnosis(error: OSError, path: Path, timeout: float) -> tuple[str, bool]:
    """What went wrong, and whether it may pass."""
    if not hasattr(error, "response"):
        return f"cannot write to {path.parent}: {error.strerror or 'permission denied'}", False
    if error.response is not None and (status := error.response.status_code) >= 400:
        return f"the server answered {status}", status >= 500 or status in _WORTH_RETRYING
    if "timed out" in str(error):
        return f"no answer within {timeout:g} seconds", True
    return "the connection failed or broke off", True


def _check(url: str, path: Path) -> None:
    from organswap.ingest.readers.nhanes_files import read_transport
    from organswap.ingest.recognition import read_files

    try:
        data = read_bytes(path)
        if is_web_page(data):
            raise InputError("the server sent a web page, not data; the address may have changed")
        if url.endswith(".xpt"):
            read_transport(path, data)
        else:
            read_files({path: Statement()}, [path])
    except InputError as error:
        raise InputError(error.cause, url, error.place) from None
