"""The places of a pool: for each, an organ, a number of donors and a kind of pair."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from organswap.generator import parameters
from organswap.generator.attributes import Drawer
from organswap.generator.pairs import AS_LISTED, COMPATIBLE, EITHER, INCOMPATIBLE, Places
from organswap.ingest import Profile
from organswap.ingest.vocabulary import ANY, ORGANS
from organswap.pool import InputError

NATURAL = "natural"


def organ_of(organ: str | None, profile: Profile) -> str:
    """The organ asked for. By default it is the liver, unless the profile has none."""
    kidneys_only = _lists_pairs(profile) and not liver_share_of("both", None, profile)
    if organ is None:
        return "kidney" if kidneys_only else "liver"
    if organ == "liver" and kidneys_only:
        raise InputError(f"profile {profile.name!r} is of kidney pairs, and has no liver pairs")
    return parameters.one_of(organ, (*ORGANS, "both"), "the organ")


def liver_share_of(organ: str, given: float | None, profile: Profile) -> float:
    if organ != "both":
        if given is not None:
            raise InputError(f"a liver share needs the organ 'both', not {organ!r}")
        return float(organ == "liver")
    if given is None:
        return profile.shares("candidate", ANY, "organ").get("liver", 0.0)
    return parameters.share(given, "the liver share")


def compatible_share_of(given: object, profile: Profile) -> float | str:
    if not isinstance(given, str) or given != NATURAL:
        return parameters.share(given, f"the compatible share, unless it is {NATURAL!r},")
    if _lists_pairs(profile):
        raise InputError(
            f"profile {profile.name!r} is of pairs who joined an exchange, and does not say how "
            "many others were compatible; give the compatible share as a number"
        )
    return NATURAL


def draw_places(
    drawer: Drawer,
    ids: Sequence[str],
    liver_share: float,
    donor_shares: Sequence[float] | None,
    compatible_share: float | str,
) -> Places:
    """Without ``donor_shares``, the number of donors is the profile's, or else one."""
    places = drawer.identify("place", ids)
    organs = np.where(drawer.uniform(places, "organ") < liver_share, "liver", "kidney")
    counts = np.ones(len(ids), dtype=np.intp)
    if donor_shares is not None:
        steps = np.cumsum(donor_shares)[:-1]
        counts += np.searchsorted(steps, drawer.uniform(places, "donors"), side="right")
    elif drawn := drawer.draw("candidate", places, organs, ("donors",)):
        stated = drawn["donors"] != ""
        counts[stated] = drawn["donors"][stated].astype(np.intp)
    kinds = np.where((organs == "kidney") & _lists_pairs(drawer.profile), AS_LISTED, INCOMPATIBLE)
    if isinstance(compatible_share, str):
        kinds[:] = EITHER
    else:
        kinds[drawer.uniform(places, "compatible") < compatible_share] = COMPATIBLE
    return Places(organs, counts, kinds)


def _lists_pairs(profile: Profile) -> bool:
    """Whether the tables are of kidney pairs in a pool, rather than of people at large."""
    return profile.has("candidate", "kidney", "donor_blood_type")
