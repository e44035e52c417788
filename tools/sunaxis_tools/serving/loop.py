"""Keeps a network going on a PC."""

import time
from collections.abc import Callable

from sunaxis.net.network import Network

_LONGEST_NAP_S = 0.02
_STEPS_IN_A_ROW = 20


def serve(
    network: Network,
    conditions: Callable[[], dict[str, str]],
    pass_time: Callable[[float], None] = lambda real_s: None,
    going: Callable[[], bool] = lambda: True,
) -> None:
    """Print each condition as it changes, and tell `pass_time` of the seconds that go by."""
    told: dict[str, str] = {}
    before_s = time.monotonic()
    while going():
        for _ in range(_STEPS_IN_A_ROW):
            network.pump()
        now_s = time.monotonic()
        pass_time(now_s - before_s)
        before_s = now_s
        for name, words in conditions().items():
            if told.get(name) != words:
                told[name] = words
                print(f"{name}: {words}", flush=True)
        time.sleep(min(max(network.wait_ms() / 1000, 0), _LONGEST_NAP_S))
