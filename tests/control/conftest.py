import pytest

from railway import Railway


@pytest.fixture
def rail(demo):
    return Railway(demo)
