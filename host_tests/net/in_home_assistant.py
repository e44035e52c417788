"""Runs on Home Assistant's own Python: starts it with MQTT alone, and presses a tracker's buttons.

The arguments are a folder for its files and the broker's port. It prints what it saw, as JSON.
"""

import asyncio
import json
import sys

from homeassistant import auth, bootstrap, config_entries, const, core, loader
from homeassistant.components import mqtt
from homeassistant.setup import async_setup_component

STATE, POSITION = "sensor.roof_state", "sensor.roof_stow_position"


async def until(hass, entity, state):
    for _ in range(600):
        if (now := hass.states.get(entity)) and now.state == state:
            return {each.entity_id: each.state for each in hass.states.async_all()}
        await asyncio.sleep(0.2)
    raise TimeoutError(f"{entity} is not {state}: {hass.states.async_all()}")


async def press(hass, button, entity, state):
    await hass.services.async_call("button", "press", {"entity_id": f"button.roof_{button}"}, True)
    await until(hass, entity, state)
    return await until(hass, STATE, "tracking" if button == "track" else "stowed")


async def main(folder, port):
    hass = core.HomeAssistant(folder)
    hass.config.skip_pip = True
    loader.async_setup(hass)
    hass.config_entries = config_entries.ConfigEntries(hass, {})
    await bootstrap.async_load_base_functionality(hass)
    hass.auth = await auth.auth_manager_from_config(hass, [], [])
    config = {"http": {"server_host": ["127.0.0.1"]}}
    for name in ("homeassistant", "http", "mqtt"):
        assert await async_setup_component(hass, name, config), name
    await hass.async_start()
    other = {"set_client_cert": False, "set_ca_cert": "off", "transport": "tcp"}
    flow = await hass.config_entries.flow.async_init("mqtt", context={"source": "user"})
    await hass.config_entries.flow.async_configure(
        flow["flow_id"], {"broker": "127.0.0.1", "port": int(port), "other_settings": other}
    )
    await until(hass, "button.roof_reset", "unknown")
    seen = {"version": const.__version__, "before": await until(hass, STATE, "tracking")}
    seen["snow"] = await press(hass, "stow_for_snow", POSITION, "snow")
    seen["thaw"] = await press(hass, "track", POSITION, "none")
    seen["after"] = await press(hass, "stow", POSITION, "wind")
    results = asyncio.Queue()
    await mqtt.async_subscribe(hass, "sunaxis/roof/result", results.put)
    await asyncio.sleep(2)  # It gathers its subscriptions before it sends them.
    await press(hass, "reset", POSITION, "wind")
    seen["reset"] = json.loads((await asyncio.wait_for(results.get(), 60)).payload)
    for name in ("wind", "battery"):
        seen[name] = dict(hass.states.get(f"sensor.roof_{name}").attributes)
    print(json.dumps(seen))
    await hass.async_stop(force=True)


asyncio.run(main(*sys.argv[1:]))
