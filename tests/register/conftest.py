import warnings

import pytest

from organswap.pool import OrganswapWarning
from organswap.register import Register


@pytest.fixture
def register(tmp_path):
    """An empty register. What its runs say of their sheets is not under test."""
    with warnings.catch_warnings(action="ignore", category=OrganswapWarning):
        yield Register(tmp_path / "register.duckdb")
