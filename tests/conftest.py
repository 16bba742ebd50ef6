import gc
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
# With every test loaded, the collector's usual rounds take a third of the time to collect them, and a tenth to run.
gc.set_threshold(50_000, 20, 100)


def pytest_collection_finish():
    gc.freeze()


@pytest.fixture(scope="session")
def demo():
    return load_network(DEMO_NETWORK)


@pytest.fixture(scope="session")
def shared_data():
    folder = Path(__file__).parents[2] / "shared" / "data"
    if not folder.is_dir():
        pytest.skip("the public test vectors are not at ../shared/data")
    return folder
