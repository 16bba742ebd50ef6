import pytest

from trainorder.bench.targets import chip_image
from trainorder.errors import UserError


@pytest.fixture
def uf2(request):
    try:
        return chip_image(request.config.getoption("uf2", None))
    except UserError as error:
        pytest.skip(str(error))
