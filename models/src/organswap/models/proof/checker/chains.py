"""The search through all chains. Each is met from its altruist.

What the rest of a chain can add is the greatest of some linear functions of the chance that the
chain gets that far, so it is convex in that chance. It is therefore at most the straight line from
``flat``, its value for no chance, to ``full``, its value for the greatest chance possible.

A long chain that can fail needs more than one line. So its chances are also divided into equal
bands, each of which has a line of its own, with no regard to the cap.
"""

from __future__ import annotations

import numpy as np

from organswap.models.proof.checker.paths import Arcs, Search, back_arcs, give_up, note, toggle
from organswap.models.proof.checker.question import CHAIN, Array, Floats
from organswap.pool.compiled import inner, kernel

BANDS = 32
"""It is a power of 2, so that a chance's band and its place in the band are found exactly."""
MOST_STEPS_BACK = 10**9
"""Where there are bands, ``flat`` and ``full`` are left out if they would take more work."""


def bands(arcs: Arcs, search: Search, longest: int, is_risky: bool) -> Floats:
    """At ``[k, v]``, the most that a chain adds beyond ``v``, reached with chance ``k / BANDS``.

    It is empty unless chains are long, can fail, and earn nothing for their length.
    """
    if not is_risky or longest <= BANDS or search.shapes[CHAIN].any():
        return np.zeros((0, 0))
    beyond = np.zeros((BANDS + 1, len(search.own)))
    tails = np.repeat(np.arange(len(search.own)), np.diff(arcs.offsets))
    for level in range(BANDS + 1):
        # An arc that leads down to a lower band need be taken only once. After ``k`` passes over
        # the others, the level holds for every walk of ``k`` steps; and for all, if it is steady.
        stays_in_band = level * arcs.chances > level - 1
        _raise_level(arcs, tails, np.flatnonzero(~stays_in_band), level, 1, beyond)
        _raise_level(arcs, tails, np.flatnonzero(stays_in_band), level, longest, beyond)
    return beyond


@kernel
def _raise_level(
    arcs: Arcs, tails: Array, chosen: Array, level: int, passes: int, beyond: Floats
) -> None:
    for _ in range(passes):
        is_steady = True
        for arc in chosen:
            chance = level / BANDS * arcs.chances[arc]
            most = arcs.sure[arc] + chance * arcs.risky[arc]
            most += _between(beyond, chance, arcs.heads[arc])
            if most > beyond[level, tails[arc]]:
                beyond[level, tails[arc]] = most
                is_steady = False
        if is_steady:
            return


@inner
def _between(beyond: Floats, chance: float, vertex: int) -> float:
    """The straight line across the band that a chance is in."""
    band = min(int(chance * BANDS), BANDS - 1)
    share = chance * BANDS - band
    return float(share * beyond[band + 1, vertex] + (1 - share) * beyond[band, vertex])


def onward(
    arcs: Arcs, search: Search, longest: int, is_risky: bool, has_bands: bool
) -> tuple[Floats, Floats]:
    """``flat`` and ``full``, by the number of steps that are left and by vertex.

    The last row also holds for any more steps.
    """
    if has_bands and longest * len(arcs.heads) > MOST_STEPS_BACK:
        no_bound = np.full((1, len(search.own)), 1e300)
        return no_bound, no_bound
    bonuses, size = search.shapes[CHAIN].max(axis=1), len(search.own)
    flat, full = [np.full(size, bonuses[longest])], [np.full(size, bonuses[longest])]
    for steps in range(longest - 1, 0, -1):
        low, high = np.full((2, size), bonuses[steps])  # the chain may end here
        _step_back(arcs, 0.0, 1.0, flat[-1], flat[-1], low)
        if is_risky:
            _step_back(arcs, search.powers[steps], search.powers[1], flat[-1], full[-1], high)
        elif not bonuses.any() and np.array_equal(low, flat[-1]):
            break  # every further row would be the same
        flat.append(low)
        full.append(high if is_risky else low)
    return np.array(flat), np.array(full)


@kernel
def _step_back(
    arcs: Arcs, reach: float, top: float, flat: Floats, full: Floats, best: Floats
) -> None:
    """Raise ``best[v]`` to the most that a chain adds beyond ``v``, reached with chance ``reach``.

    No arc's chance exceeds ``top``, so ``full`` is for the chance ``reach * top``.
    """
    for tail in range(len(best)):
        most = best[tail]
        for arc in range(arcs.offsets[tail], arcs.offsets[tail + 1]):
            head, chance = arcs.heads[arc], arcs.chances[arc]
            beyond = chance / top * full[head] + (1 - chance / top) * flat[head]
            most = max(most, arcs.sure[arc] + reach * chance * arcs.risky[arc] + beyond)
        best[tail] = most


@kernel
def search_chains(
    arcs: Arcs,
    search: Search,
    longest: int,
    flat: Floats,
    full: Floats,
    banded: Floats,
    starts: Array,
) -> None:
    """Search the chains from each start.

    At each depth of the path, ``earned`` is the sum so far, ``reach`` is the chance so far, and the
    arcs from ``cursors`` on are still to try.
    """
    path, cursors = np.zeros(longest + 1, np.int64), np.zeros(longest + 1, np.int64)
    earned, reach = np.zeros(longest + 1), np.ones(longest + 1)
    on_path = np.zeros(len(search.own), np.bool_)
    for start in starts:
        floor, work, depth = search.floor, 0, 0
        path[0], cursors[0], earned[0] = start, arcs.offsets[start], search.own[start]
        toggle(search, start)
        while depth >= 0:
            tail, arc, steps = path[depth], cursors[depth], depth + 1
            if depth == longest or arc == arcs.offsets[tail + 1]:
                toggle(search, tail)
                on_path[tail] = False
                depth -= 1
                continue
            cursors[depth], work = arc + 1, work + 1
            head, chance = arcs.heads[arc], reach[depth] * arcs.chances[arc]
            so_far = earned[depth] + (arcs.sure[arc] + chance * arcs.risky[arc])
            left = min(longest - steps, len(flat) - 1)
            share = min(chance / search.powers[steps], 1.0)
            most = so_far + (share * full[left, head] + (1 - share) * flat[left, head])
            if len(banded):
                most = min(most, so_far + _between(banded, chance, head))
            if most < floor or on_path[head]:
                continue
            if work > search.patience:
                floor = give_up(search, most)
                continue

            earned[steps], reach[steps] = so_far - toggle(search, head), chance
            path[steps], cursors[steps], on_path[head] = head, arcs.offsets[head], True
            depth = steps
            cost = earned[steps] + search.shapes[CHAIN, steps, back_arcs(search, path, steps + 1)]
            if cost >= floor:
                floor = note(search, arcs, cursors, steps, cost, start)
        search.excess[start] = max(search.excess[start], floor)
