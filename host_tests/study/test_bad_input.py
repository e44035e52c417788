import pytest

SITE = "--lat 30 --lon 0"


@pytest.mark.slow
@pytest.mark.parametrize(
    "line, words",
    [
        (f"sun {SITE} --model spencer", "'spencer' is unknown; use one of yung-lansing, sede-"),
        (f"year {SITE} --model spencer", "stine-harrigan, braun-mitchell, holbert"),
        ("rates --model spencer", "stine-harrigan, braun-mitchell, holbert"),
        ("models --model spencer", "holbert, firmware"),
        (f"year {SITE} --mount dish", "'dish' is unknown; use one of fixed, horizontal"),
        ("rates --lat 30 --mount dish", "use one of alt-az, polar, tilt-roll, single-axis"),
        ("year --lat 30", "site.longitude is not set"),
        ("models --lon 30", "site.latitude is not set"),
        ("rates --mount polar", "site.latitude is not set"),
        ("rates --lat 30 95", "95"),
        ("rates --lat nan", "nan"),
        ("rates --lat 10 20 --mount polar", "sized for one latitude"),
        ("rates --csv a.csv --table axes", "needs a settings file"),
        ("rates absent.toml", "absent.toml"),
        ("rates --lat 89 --set tracking.min_elevation_deg=40", "never gets that high"),
        (f"year {SITE} --year 2100", "2000 to 2099"),
        (f"year {SITE} --tilt 200", "--tilt"),
        (f"year {SITE} --reflectivity 20", "--reflectivity"),
        (f"year {SITE} --zone Mars/Olympus", "not a known time zone"),
        (f"year {SITE} --idle-current 0.04", "both --idle-current and --motor-current"),
        (f"year {SITE} --idle-current 40 --motor-current 2", "from 0 to 5 A"),
        (f"year {SITE} --weather absent.epw", "absent.epw"),
        (f"year {SITE} --payload dish", "use one of panel, concentrator"),
        (f"year {SITE} --mount polar --idle-current 0 --motor-current 2", "an ideal mount"),
        ("rates --stroke 300 --closed 490", "give a settings file or --mount"),
        ("rates --lat 30 --mount polar --stroke 300", "both --stroke and --closed"),
        ("rates --lat 30 --mount polar --stroke 490 --closed 300", "longer than its stroke"),
        ("rates --lat 30 --mount polar --stroke 300 --closed 490", "at most 140°"),
        ("rates --lat 30 --mount single-axis --axis 2 --stroke 300 --closed 490", "only one"),
        ("rates --lat 30 --mount polar --torque 20", "whose arms are known"),
        ("rates --chart rates.doc", ".png, .svg, .pdf"),
        ("rates --table peaks", "add --csv"),
        ("rates --csv absent/rates.csv", "cannot write absent/rates.csv"),
        ("rates --csv tracker.toml", "names a settings file"),
    ],
)
def test_one_clear_line_and_no_files(command, tmp_path, line, words):
    status, output, errors = command(line)
    assert (status, output) == (2, "")
    assert words in errors and errors.count("\n") == 1
    assert list(tmp_path.iterdir()) == []
