import warnings

import pytest

from organswap.pool import OrganswapWarning


@pytest.fixture(autouse=True)
def _no_unexpected_warning():
    with warnings.catch_warnings():
        warnings.simplefilter("error", OrganswapWarning)
        yield
