"""Pools drawn from demographic data."""

from organswap.generator.pools import generate
from organswap.generator.population import Population
from organswap.generator.sampling import sample

# For the simulation, which reaches profiles through this package.
from organswap.ingest import Profile as Profile
from organswap.ingest import load_profile as load_profile
from organswap.ingest.catalogue import is_bundled as is_bundled

__all__ = ["Population", "generate", "sample"]
