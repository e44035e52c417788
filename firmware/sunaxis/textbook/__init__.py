"""The classic formulas of solar geometry, for checking a number. The tracker never loads them.

Angles are in degrees. North latitude and east longitude are positive, azimuth runs clockwise
from north, and the hour angle is negative in the morning. Each paper's own signs are converted.

Sources, as the docstrings name them:
    Yung-Lansing    Yung and Lansing, Rates of Solar Angles for Two-Axis Concentrators
    Sede Boqer      Some Celestial Mechanics, lecture notes
    Visa            Visa, Diaconescu, Burduhos and Dinicu, On the Sun-Earth Angles Used in the
                    Solar Trackers' Design, Part 1
    Braun-Mitchell  Braun and Mitchell, Solar Geometry for Fixed and Tracking Surfaces
    Holbert         Holbert, Solar Calculations
"""
