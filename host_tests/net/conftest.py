"""The real programs that the network meets. Without them a test is skipped, or in CI fails."""

import contextlib

import pytest

from host_tests.conftest import required
from host_tests.net.servers import Mosquitto, program
from host_tests.net.stations import OWNED, BoardStation, Station


@pytest.fixture
def mosquitto(tmp_path):
    required(lambda: program("mosquitto"))
    broker = Mosquitto(tmp_path)
    yield broker
    broker.kill()


@pytest.fixture
def station_with():
    """Makes stations that have an owner, and closes them."""
    with contextlib.ExitStack() as stack:
        yield lambda given=None, **options: stack.enter_context(
            Station(OWNED | (given or {}), **options)
        )


@pytest.fixture
def board_with(micropython):
    with contextlib.ExitStack() as stack:
        yield lambda given=None, **options: stack.enter_context(
            BoardStation(OWNED | (given or {}), **options)
        )


@pytest.fixture
def station(station_with):
    return station_with()
