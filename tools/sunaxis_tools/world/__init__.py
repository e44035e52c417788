"""The simulated world: mount, sky, sensor, clock and flash, in double precision.

It shares no geometry with the firmware, which sees it only through `sunaxis.hardware`.
"""
