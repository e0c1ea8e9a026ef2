"""Whatever a release made public is still there, and is called in the same way."""

from pathlib import Path

import pytest

from tests.releases.surface import surface

RELEASES = sorted(Path(__file__).parent.glob("*.txt"))


def breaks(released, now):
    for line in released:
        name, *before = line.split()
        if name not in now:
            yield f"{name} is gone"
            continue
        by_position = [each for each in before if not each.startswith("*")]
        if now[name][: len(by_position)] != by_position:
            yield f"{name} no longer starts with {', '.join(by_position)}"
        names = {each.lstrip("*") for each in now[name]}
        yield from (f"{name} has lost {each}" for each in before if each.lstrip("*") not in names)


@pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.stem)
def test_every_released_name_still_takes_its_arguments(release):
    assert list(breaks(release.read_text().splitlines(), surface())) == []


def test_each_kind_of_break_is_found():
    released = ["f a b *c", "g a *b", "h"]
    assert list(breaks(released, {"f": ["b", "a", "c"], "g": ["a"]})) == [
        "f no longer starts with a, b",
        "g has lost *b",
        "h is gone",
    ]
