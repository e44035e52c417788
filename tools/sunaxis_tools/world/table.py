"""The bench's settings, in the shape of the tracker's table. The firmware never sees them.

A text setting with no list of choices takes any text.
"""

# fmt: off
ROWS = (
    ("world.tilt_north_deg", float, "deg", (-30, 30), 0.0,
     "The base, and so the first axis, leans this far to the north."),
    ("world.tilt_east_deg", float, "deg", (-30, 30), 0.0, "The base leans this far to the east."),
    ("world.azimuth_offset_deg", float, "deg", (-180, 180), 0.0,
     "Added to the true angle of the first axis."),
    ("world.elevation_offset_deg", float, "deg", (-30, 30), 0.0,
     "Added to the true angle of the second axis."),
    ("world.collimation_deg", float, "deg", (-10, 10), 0.0,
     "The payload is not square to the second axis. Positive looks clockwise."),
    ("world.skew_deg", float, "deg", (-10, 10), 0.0,
     "The axes are not square to each other. Positive looks clockwise."),
    ("world.droop_deg", float, "deg", (-5, 5), 0.0,
     "The payload sags by this times the cosine of its elevation."),
    ("world.backlash_deg", float, "deg", (0, 3), 0.0, "Total play in each axis."),
    ("world.gear_error_deg", float, "deg", (0, 1), 0.0,
     "Amplitude of the error that repeats with each turn of a motor."),
    ("world.switch_scatter_deg", float, "deg", (0, 1), 0.0,
     "Standard deviation of the angle at which a switch trips. Real ones have about 0.02."),
    ("world.clock_drift_ppm", float, "ppm", (-1000, 1000), 0.0, "Positive runs fast."),
    ("world.clouds", float, "", (0, 1), 0.0, "Share of the time that broken cloud hides the sun."),
    ("world.weather", str, "", None, None,
     "A TMY3 or EPW file that gives the sunshine and the wind."),
    ("world.power_cuts_per_day", float, "", (0, 200), 0.0, "Mean number of power cuts a day."),
    ("world.sensor_noise_deg", float, "deg", (0, 1), 0.005,
     "Standard deviation of the sensor's noise, per axis and reading."),
    ("world.sensor_fails_after_days", float, "days", (0, 36525), None,
     "The sensor dies this long after the start. Unset: never."),
)
# fmt: on
