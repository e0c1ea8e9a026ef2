"""Pools drawn from demographic data."""

from organswap.generator.population import Population
from organswap.generator.sampling import generate, sample
from organswap.ingest import Profile, load_profile

__all__ = ["Population", "Profile", "generate", "load_profile", "sample"]
