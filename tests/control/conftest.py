import pytest

from railway import Railway


@pytest.fixture
def rail(demo, tmp_path):
    return Railway(demo, tmp_path / "railway.journal")
