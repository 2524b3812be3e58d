import signal

import pytest
from hypothesis import settings

import scn_deap
from tests.builders import NETWORKS

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=40)
settings.load_profile("seeded")


@pytest.fixture(scope="session", autouse=True)
def _ctrl_c():
    """A background job ignores SIGINT, and so would the tests and the processes that they start."""
    former = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, former)


@pytest.fixture(scope="session")
def water():
    return scn_deap.load_network(NETWORKS / "water")


@pytest.fixture(scope="session")
def small():
    return scn_deap.load_network(NETWORKS / "small")
