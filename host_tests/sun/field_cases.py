"""Kinds of place and time at which other trackers have failed, with values from JPL DE421."""

# Latitude, longitude, Unix time, azimuth, elevation; at sea level and without refraction.
POSITIONS = {
    "southern noon, across north": (-33.87, 151.21, 1799978400, 4.5948, 77.2812),
    "tropics, sun to the north": (1.35, 103.82, 1813554360, 0.2592, 67.9121),
    "tropics, sun to the south": (1.35, 103.82, 1829365380, 180.2703, 65.2148),
    "far from Greenwich": (23.81, 90.41, 1828418400, 182.8749, 43.2468),
    "the pole": (-90, 0, 1829390400, 359.4824, 23.4333),
    "leap day": (52, 5, 1835438400, 182.1821, 30.3186),
    "past 2**31 seconds": (52, 5, 2147512448, 171.0215, 17.2996),
}

# Latitude, longitude, zone, date, then sunrise, noon and sunset on the local clock.
# fmt: off
DAYS = {
    "near the date line":
        (-18.14, 178.44, "Pacific/Fiji", "2027-10-27", "05:29:53", "11:50:10", "18:10:42"),
    "a zone a day from its longitude":
        (1.87, -157.43, "Pacific/Kiritimati", "2027-03-01", "06:39:54", "12:42:10", "18:44:28"),
    "eve of summer time":
        (-41.29, 174.78, "Pacific/Auckland", "2027-09-25", "06:06:24", "12:12:47", "18:19:53"),
    "first day of summer time":
        (-41.29, 174.78, "Pacific/Auckland", "2027-09-26", "07:04:41", "13:12:27", "19:20:54"),
    "polar day": (78.22, 15.65, "Arctic/Longyearbyen", "2027-07-16", None, "13:03:29", None),
    "polar night": (78.22, 15.65, "Arctic/Longyearbyen", "2027-12-21", None, "11:55:18", None),
}
