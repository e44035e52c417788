"""One tracker on the bench, reached through a fake USB cable or through the real web server."""

import pytest

from host_tests.device.conftest import plug_in, sunaxis
from host_tests.scripting.links import ByCable, ByHttp

__all__ = ["plug_in", "sunaxis"]


@pytest.fixture(params=[ByCable, ByHttp], ids=["usb", "http"])
def reached_with(request, plug_in):
    """Makes a tracker with these settings, and a way to it."""
    ways = []

    def make(given=None):
        ways.append(request.param(given or {}, plug_in))
        return ways[-1]

    yield make
    for way in ways:
        way.unplug()
