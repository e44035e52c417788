"""A heliostat with a morning and an afternoon target. See docs/user-code.md.

sunaxis flash examples/heliostat.toml --user examples/two-targets.py
"""

# ruff: noqa: F821  # The board supplies `tracker`.

# Each is an azimuth and an elevation, in degrees, as seen from the mirror.
MORNING = (200, 10)
AFTERNOON = (160, 15)


def every_minute(report):
    if report["sun"] is None:
        return  # The clock or the site is not set.
    # The sun is east of the meridian from solar midnight to solar noon, anywhere on Earth.
    wanted = MORNING if report["sun"][0] < 180 else AFTERNOON
    target = report["target"]
    if not target or max(abs(target[0] - wanted[0]), abs(target[1] - wanted[1])) > 0.1:
        tracker.set_target(*wanted)
