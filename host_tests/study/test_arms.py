"""The arms that `sunaxis rates` proposes pass `check`, and give their travel on the bench."""

import json
import math
import random

import pytest
from pytest import approx

from sunaxis_tools import config
from sunaxis_tools.bench import Bench
from sunaxis_tools.study import arms
from sunaxis_tools.world.drives.linkages import Rod

SITE = "[site]\nlatitude = 33.43\nlongitude = -112\n"
FRAME = SITE + "[mount]\ntype = single-axis\n[axis1]\nmin_deg = -40\nmax_deg = 60\n"
REED = "drive = dc\nspeed_mm_s = 10\nfeedback = pulses\npulses_per_mm = 2\n"


@pytest.mark.slow
@pytest.mark.parametrize("more", [REED, "arm_opens = false\n"], ids=["reed", "two wires, closing"])
def test_pasted_into_the_file_they_pass_check_and_give_the_travel(command, tmp_path, more):
    (path := tmp_path / "roof.toml").write_text(FRAME + more)
    status, output, _ = command("rates roof.toml --stroke 12in --closed 490 --no-chart")
    assert status == 0 and "Rod's speed (mm/s) 10 " in " ".join(output.split())
    assert "rpm" not in output
    path.write_text(FRAME + more + output.partition("under [axis1]:")[2])
    status, output, _ = command("check roof.toml --zone UTC-7")
    assert status == 0 and output.endswith("Nothing here keeps it from its job.\n")

    bench = Bench(config.read(path), start_s=7 * 3600, sample_s=3600)
    bench.run(600)
    (axis,), rod = bench.world.axes, rod_of(bench.world.settings)
    morning_deg = axis.angle_deg
    bench.run(10.5 * 3600)
    print(f"from {morning_deg:.2f} to {axis.angle_deg:.2f} deg")
    near_deg = 0.5 if more == REED else 2  # Each drive's dead band.
    assert (morning_deg, axis.angle_deg) == approx((-40, 60), abs=near_deg)
    lengths_mm = sorted(abs(rod.stroke(deg)) for deg in (-40, 60))
    assert lengths_mm == approx([490, 490 + 304.8], abs=3.2)
    assert bench.world.hard_stop_hits == 0


def rod_of(settings):
    """The world's linkage, which shares no geometry with the tools or the firmware."""
    names = ("arm_a_mm", "arm_b_mm", "arm_angle_deg", "arm_opens")
    return Rod(*(settings[f"axis1.{name}"] for name in names))


def test_any_actuator_spans_any_travel_within_its_own_ends():
    generator = random.Random(3)
    for _ in range(60):
        stroke_mm = generator.uniform(50, 900)
        closed_mm = stroke_mm + generator.uniform(100, 400)
        low_deg = generator.uniform(-70, 10)
        high_deg, opens = low_deg + generator.uniform(30, 135), generator.random() < 0.5
        given = {"axis1.min_deg": low_deg, "axis1.max_deg": high_deg, "axis1.arm_opens": opens}
        given |= arms.with_arms(given, 0, arms.Actuator(stroke_mm, closed_mm))
        settings = config.complete(given)
        home_mm, far_mm = (abs(rod_of(settings).stroke(deg)) for deg in (low_deg, high_deg))
        assert home_mm == approx(closed_mm + stroke_mm * (not opens), abs=0.2)
        assert closed_mm < far_mm < closed_mm + stroke_mm
        assert abs(far_mm - home_mm) > 0.98 * stroke_mm


@pytest.mark.slow
def test_the_rods_force_does_the_torques_work_and_is_drawn(command, tmp_path):
    (tmp_path / "roof.toml").write_text(FRAME + REED)
    line = "rates roof.toml --stroke 300 --closed 490 --torque 100ft-lb --chart rates.svg --json"
    found = json.loads(command(line)[1])
    (linkage,), rod = found["linkages"], rod_of(found["proposed"])
    forces_n = []
    for point in linkage["points"]:
        moved_mm = rod.stroke(point["angle_deg"] + 0.005) - rod.stroke(point["angle_deg"] - 0.005)
        forces_n.append(135.582 * math.radians(0.01) / (moved_mm / 1000))
    assert [point["force_n"] for point in linkage["points"]] == approx(forces_n, rel=1e-4)
    assert linkage["peak_force_n"] == approx(max(forces_n), rel=1e-4)
    assert forces_n[0] == approx(forces_n[-1], rel=0.002)
    assert (found["axes"][0]["top_rod_speed_mm_s"], found["axes"][0]["top_motor_rpm"]) == (
        10,
        None,
    )
    assert "Rod at -40°, 490 mm" in (tmp_path / "rates.svg").read_text("utf-8")


@pytest.mark.slow
def test_a_lead_screws_rpm_and_drives_without_arms(report):
    flags = "rates --lat 30 --mount tilt-roll --set axis1.min_deg=-50 --set axis1.max_deg=50"
    flags += " --set axis2.drive=dc --set axis2.stroke_s=90 --set axis2.feedback=tilt"
    screw, timed = report(f"{flags} --set axis1.lead_mm=8 --stroke 300 --closed 400")["axes"]
    assert screw["top_motor_rpm"] == approx(screw["top_rod_speed_mm_s"] / 8 * 60)
    assert (timed["top_rate_deg_s"], timed["top_rod_speed_mm_s"]) == (2, None)
