"""The `sunaxis` command and the fake board, as the device tests have them."""

from host_tests.device.conftest import plug_in, sunaxis

__all__ = ["plug_in", "sunaxis"]
