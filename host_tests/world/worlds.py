"""Worlds for tests, and weather files in both formats."""

import datetime
from importlib import resources

from sunaxis_tools import config
from sunaxis_tools.world.world import World

EQUINOX_UNIX = 1_805_500_800  # 2027-03-20T00:00:00Z
STEP_DEG = 360 / (200 * 16 * 100)
GREENSBORO = resources.files("pvlib") / "data" / "723170TYA.CSV"


def make_world(given=None, seed=0, start_unix=EQUINOX_UNIX):
    site = {"site.latitude": 40.0, "site.longitude": 0.0}
    return World(config.complete({**site, **(given or {})}), start_unix, seed)


def epw_text(year=2021, beam=lambda moment: moment.hour * 10, wind=lambda moment: 3.5):
    """An EPW year at 40 N, 15 E, one hour ahead of UTC. Its rows are stamped at their end."""
    lines = ["LOCATION,Testville,-,ITA,made up,000000,40.0,15.0,1.0,120.0"]
    lines += ["DESIGN CONDITIONS,0", "TYPICAL/EXTREME PERIODS,0", "GROUND TEMPERATURES,0"]
    lines += ["HOLIDAYS/DAYLIGHT SAVINGS,No,0,0,0", "COMMENTS 1,", "COMMENTS 2,"]
    lines += ["DATA PERIODS,1,1,Data,Friday,1/1,12/31"]
    moment = datetime.datetime(year, 1, 1)
    while moment.year == year:
        row = [year, moment.month, moment.day, moment.hour + 1, 0, "?"] + [0] * 29
        row[13:16] = 300, beam(moment), moment.day
        row[21] = wind(moment)
        lines.append(",".join(map(str, row)))
        moment += datetime.timedelta(hours=1)
    return "\n".join(lines) + "\n"
