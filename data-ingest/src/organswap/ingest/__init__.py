"""Agency tables in, profiles out: the distributions that pools are drawn from."""

from organswap.ingest.catalogue import list_profiles, load_profile
from organswap.ingest.comparison import Shift, compare_profiles, summarise_profile
from organswap.ingest.download import download_sources
from organswap.ingest.profile import Profile
from organswap.ingest.refresh import Refresh, ingest

__all__ = [
    "Profile",
    "Refresh",
    "Shift",
    "compare_profiles",
    "download_sources",
    "ingest",
    "list_profiles",
    "load_profile",
    "summarise_profile",
]
