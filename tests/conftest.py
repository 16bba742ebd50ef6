import signal
from pathlib import Path

import pytest
from hypothesis import settings

from trainorder.data import DEMO_NETWORK
from trainorder.network.load import load_network

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=200)
settings.load_profile("seeded")
# A script's background job ignores SIGINT, and so would the commands that the tests start and stop with it.
signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture(scope="session")
def demo():
    return load_network(DEMO_NETWORK)


@pytest.fixture(scope="session")
def shared_data():
    folder = Path(__file__).parents[2] / "shared" / "data"
    if not folder.is_dir():
        pytest.skip("the public test vectors are not at ../shared/data")
    return folder
