"""The flash lasts 20 years: the tracker's own writes, replayed on a Pico's littlefs."""

from pathlib import Path

import pytest

from host_tests.storage.filesystems import LittleFiles
from sunaxis_tools import config
from sunaxis_tools.bench import Bench
from sunaxis_tools.device import image

RATED_ERASES = 100_000
DAYS, REPEATS = 7, 52
CHANGES = ("write", "append", "rename", "remove")


def changes_in_a_hard_week(rtc_has_memory):
    """A sensor under broken cloud, and a power cut a day."""
    given = config.read(Path(__file__).parents[2] / "examples/crooked.toml") | {
        "tracking.dead_band_deg": 0.05,
        "world.clouds": 0.5,
        "world.power_cuts_per_day": 1,
        "world.switch_scatter_deg": 0.02,
    }
    changes = []

    def prepare(world):
        world.rtc.has_memory = rtc_has_memory
        for name in CHANGES:
            setattr(world.files, name, noting(name, getattr(world.files, name)))

    def noting(name, change):
        def noted(*arguments):
            change(*arguments)
            changes.append((name, arguments))

        return noted

    bench = Bench(given, prepare=prepare, sample_s=600)
    bench.run(DAYS * 86400)
    assert bench.summary()["error_p95_deg"] is not None
    return changes


@pytest.mark.accept
@pytest.mark.parametrize("rtc_has_memory", [True, False])
def test_twenty_years(rtc_has_memory):
    changes = changes_in_a_hard_week(rtc_has_memory)
    files = LittleFiles(image.littlefs_image(image.compiled_files()))
    for name, arguments in changes * REPEATS:
        getattr(files, name)(*arguments)
    most = max(files.flash.erases.values()) * 20 * 365.25 / (DAYS * REPEATS)
    print(
        f"{len(changes) / DAYS:.0f} file operations a day; {most:.0f} erases in 20 years at most"
    )
    assert 0 < most < RATED_ERASES
