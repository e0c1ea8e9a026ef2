import os
import signal
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")

SHARED = Path(__file__).resolve().parents[2] / "shared"


@pytest.fixture(scope="session")
def shared():
    """The folder of agency files and benchmark pools that lies beside the checkout."""
    if not (SHARED / "raw").is_dir():
        reason = "needs the agency files and benchmark pools in ../shared"
        if os.environ.get("ORGANSWAP_REQUIRE_SHARED"):
            pytest.fail(reason)
        pytest.skip(reason)
    return SHARED


@pytest.fixture(scope="session", autouse=True)
def _ctrl_c_is_heeded():
    """A shell starts a background job with Ctrl-C ignored, and its children inherit that."""
    signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture(autouse=True)
def _no_user_database(monkeypatch):
    monkeypatch.delenv("ORGANSWAP_DB", raising=False)


@pytest.fixture(scope="session")
def kep_python():
    """An interpreter that has kep_solver, a peer that only ever runs in its own process."""
    interpreter = os.environ.get("ORGANSWAP_KEP_PYTHON")
    if not interpreter:
        pytest.skip("set ORGANSWAP_KEP_PYTHON to an interpreter that has kep_solver 4.0.2")
    return interpreter
