"""Agency tables in, profiles out: the distributions that pools are drawn from."""

from organswap.ingest.catalogue import list_profiles, load_profile
from organswap.ingest.comparison import Shift, compare_profiles, summarise_profile
from organswap.ingest.download import download_sources
from organswap.ingest.hla_tables import find_hla_tables, read_hla_tables
from organswap.ingest.profile import Profile
from organswap.ingest.refresh import Refresh, ingest

__all__ = [
    "Profile",
    "Refresh",
    "Shift",
    "compare_profiles",
    "download_sources",
    "find_hla_tables",
    "ingest",
    "list_profiles",
    "load_profile",
    "read_hla_tables",
    "summarise_profile",
]
