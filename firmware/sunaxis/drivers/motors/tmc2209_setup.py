"""Works out a TMC2209's register values from the settings. It is dropped after start-up."""

from sunaxis import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from sunaxis.hardware import Settings

_CHOPCONF_AT_RESET = const(0x10000053)
_SENSITIVE = const(1 << 17)


def registers(settings: "Settings", axis: str) -> "tuple[int, int, int]":
    """CHOPCONF, and the run and hold currents. The run current never exceeds the setting."""
    resolution = 8
    while 256 >> resolution < settings[axis + ".microsteps"]:
        resolution -= 1
    chopconf = _CHOPCONF_AT_RESET | resolution << 24

    peak_v = settings[axis + ".current_ma"] * 1.41421e-3 * (settings["driver.sense_ohms"] + 0.02)
    full_scale_v = 0.32
    if peak_v <= 0.18:  # The lower range has finer steps.
        chopconf, full_scale_v = chopconf | _SENSITIVE, 0.18
    run = min(max(int(32 * peak_v / full_scale_v), 1), 32)
    hold = max(round(run * settings[axis + ".hold_percent"] / 100), 1)
    return chopconf, run - 1, hold - 1
