"""The best matching found in one stage."""

from __future__ import annotations

from organswap.models.priorities.scores import Exchanges, Region, Score


class Incumbent:
    """A matching of a region with its ``value``, and a ``bound`` on all that region's matchings."""

    def __init__(self, region: Region, score: Score, exchanges: Exchanges) -> None:
        self.region, self.score, self.exchanges = region, score, exchanges
        self.value = region.network.total(score, exchanges)
        self.bound = score.rounded(region.network.ceiling(score))

    def offer(self, exchanges: Exchanges) -> None:
        """Take a better matching, if it keeps every level without a solver's tolerance."""
        value = self.region.network.total(self.score, exchanges)
        if value > self.value and self.region.contains(exchanges):
            self.exchanges, self.value = exchanges, value

    def limit(self, bound: float) -> None:
        """Take a bound on the matchings that are better than this one."""
        self.bound = min(self.bound, max(self.score.rounded(bound), self.value))

    @property
    def proven(self) -> bool:
        """Whether the matching is optimal."""
        return self.score.proves(self.bound, self.value)
