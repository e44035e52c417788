"""What the network's settings will do, and which of them would have no effect."""

from sunaxis.settings.capacity import heap_problem
from sunaxis_tools import boards, config
from sunaxis_tools.boards.chips import BUILDS, CHIPS
from sunaxis_tools.study.fitness import Finding
from sunaxis_tools.study.site import Settings

_PICO_W = BUILDS["RPI_PICO_W"]
_SERVE = "`sunaxis serve --port`"


def finding(settings: Settings) -> Finding | None:
    """None if nothing of the network is set."""
    on_wifi = config.wifi_key(settings)
    if settings["wifi.password"] and not on_wifi:
        return Finding("Network", "Wi-Fi is off.", "Set wifi.ssid, or wifi.access_point.")
    if unheard := _unheard_source(settings):
        return unheard
    others = ("network.password", "mqtt.host", "ntp.enabled")
    if not on_wifi and not any(settings[key] for key in others):
        return None
    facts = [_way_in(settings) if on_wifi else f"Wi-Fi is off, so this needs {_SERVE}."]
    if not settings["network.password"]:
        facts.append("The page only shows, until network.password is set.")
    if settings["mqtt.host"]:
        does = "reports to, and obeys," if settings["mqtt.commands"] else "reports to"
        facts.append(f"It {does} the broker at {settings['mqtt.host']}.")
    if not on_wifi:
        return Finding("Network", " ".join(facts))
    board = boards.load(settings["board"])
    if board.chip is _PICO_W.chip and (problem := heap_problem(settings, 1024 * _PICO_W.heap_kb)):
        trouble = f"A Pico 2 W has room for Wi-Fi with these parts. A Pico W has not: {problem}."
        return Finding("Network", " ".join(facts), trouble)
    if board.platform == "esp32":
        needs = "needs" if board.chip is CHIPS["esp32"] else "may need"
        facts.append(
            f"An {board.chip.name} {needs} PSRAM for this, and MicroPython's SPIRAM download,"
        )
        facts.append(f"or else a frozen image. Without either, use {_SERVE}.")
    elif not (board.build and board.build.has_radio):
        facts.append(f"That takes a Pico W or a Pico 2 W; with any other, use {_SERVE}.")
    return Finding("Network", " ".join(facts))


def _unheard_source(settings: Settings) -> Finding | None:
    source = settings["wind.source"]
    if not source or (settings["mqtt.host"] and source != settings["network.name"]):
        return None
    result = "stay stowed for ever" if settings["wind.stow_if_silent"] else "never stow for it"
    fact = f"wind.source is {source}, but can never be heard, so the mount will {result}."
    if settings["mqtt.host"]:
        return Finding("Network", fact, "That is its own network.name: name another tracker.")
    return Finding("Network", fact, f"Set mqtt.host, here or for {_SERVE}.")


def _way_in(settings: Settings) -> str:
    name = settings["network.name"]
    if settings["wifi.access_point"]:
        return f"It makes the Wi-Fi {settings['wifi.ssid'] or name!r}, at http://192.168.4.1."
    key = "" if settings["wifi.password"] else "the open Wi-Fi "
    return f"It joins {key}{settings['wifi.ssid']!r} as http://{name}.local."
