"""The table of faults, and how each is recovered from."""

from collections import namedtuple

PAUSES, BARS_AXIS, STOPS_ALL = "pauses", "bars-axis", "stops-all"
"""What a fault that needs a reset does to the order: it stands; its axis is barred; it becomes a
stop. Under a fault that is tried again, the order always stands."""

Retry = namedtuple("Retry", ("step_s", "longest_s", "stow_s", "tries"))
"""How a fault is tried again. The pause grows by `step_s` with each failure, up to `longest_s`.

stow_s: the longest pause while a stow is called for. With None there are no tries then, and the
    axis stows by its count alone.
tries: after this many it needs a reset. None: they go on for as long as the fault does.
"""

# A jammed motor is then on for under 0.7 s in every 110, and a freed one stows within two minutes.
_MOTOR = Retry(10, 600, 110, None)
# Each try may press a stepper against its hard stop for 2.5 s, so they soon become rare.
_SWITCH = Retry(90, 7200, None, None)
# Each try is a whole homing.
_LOST_STEPS = Retry(60, 7200, 110, None)
# Wind can turn an axis backwards. But if the wiring is to blame, each try goes the wrong way.
_ONCE = Retry(60, 600, 110, 1)

Fault = namedtuple("Fault", ("name", "blinks", "effect", "retry", "cause", "remedy"))
"""With no `retry`, a fault waits for a reset if it is latched, and else ends with its cause.

`cause` is for the manual, and `remedy` for the owner. Read both with `loader.read_text`.
"""

# fmt: off
FAULTS = {fault.name: fault for fault in (
    Fault("clock-unset", 1, PAUSES, None, "The RTC has no time, or does not tick",
          "The clock has no time, or its battery is flat. Set it with `sunaxis set-time`, or "
          'tracker.set_time("2027-03-20T12:00:00Z").'),
    Fault("clock-missing", 2, PAUSES, None, "The RTC is silent at start-up, or for an hour",
          "The clock chip does not answer. Check its wires, and clock.chip."),
    Fault("clock-jump", 3, PAUSES, None,
          "Three readings are over 2 s out, or the time went back in an outage",
          "The clock's time jumped. Set it with `sunaxis set-time`, or "
          'tracker.set_time("2027-03-20T12:00:00Z"). If it is right, tracker.reset().'),
    Fault("site-unset", 4, PAUSES, None, "No latitude or longitude, and no GPS has given them",
          "Type tracker.set_site(latitude, longitude), then tracker.save()."),
    Fault("position-unknown", 5, PAUSES, None,
          "A mount without switches cannot prove its position",
          "Jog the mount to angles that you can measure, then type "
          "tracker.set_position(axis1_deg, axis2_deg) and tracker.track()."),
    Fault("switch-not-reached", 6, BARS_AXIS, _SWITCH, "A home switch stayed open",
          "The home switch never closed. Check the switch, the motor's power and its direction, "
          "then tracker.reset() and tracker.self_test()."),
    Fault("switch-not-released", 7, BARS_AXIS, _SWITCH, "A home switch stayed closed",
          "The home switch stayed closed. Check the switch, its polarity and the motor, then "
          "tracker.reset() and tracker.self_test()."),
    Fault("limit-hit", 8, PAUSES, _LOST_STEPS, "A switch closed over 0.5 deg early",
          "A switch closed too early, so steps were lost. Look for an obstacle or a weak motor "
          "current, then tracker.reset()."),
    Fault("emergency-stop", 9, STOPS_ALL, None, "It was pressed, however briefly",
          "Release the stop, then tracker.reset() and tracker.track()."),
    Fault("storage-full", 10, PAUSES, None, "A write found no room",
          "Delete files of your own from the board. The write is tried every minute."),
    Fault("storage-corrupt", 11, PAUSES, None, "Both copies of a record are damaged or too new",
          "Use `sunaxis restore` or newer firmware, or give up the damaged record with "
          "tracker.reset()."),
    Fault("settings-invalid", 12, PAUSES, None, "The stored settings break a rule",
          "Fix the setting with `sunaxis flash`, or with tracker.set(), tracker.save() and a "
          "restart."),
    Fault("boot-loop", 13, PAUSES, Retry(900, 900, None, None),
          "Five starts in a row each lasted under a minute",
          "The board keeps restarting. Check the power supply, then tracker.reset()."),
    Fault("internal-error", 14, PAUSES, Retry(60, 3600, None, None),
          "An exception, which is logged; or a tick ran short of memory twice in 10 s",
          "See tracker.log() and please report it. tracker.reset() tries again."),
    Fault("driver-fault", 15, PAUSES, None,
          "A TMC2209 is silent or lost its set-up; or a drive has no pins",
          "A motor's driver does not answer. Check the motor supply and the wiring."),
    Fault("motor-stalled", 16, BARS_AXIS, _MOTOR,
          "A DC motor is jammed or iced, or its feedback is dead",
          "The motor was on, and its sensor showed no motion. If that lasts, type "
          "tracker.stop() and look for ice, a jam, a cut wire or a dead supply. "
          "Then tracker.reset() and tracker.track()."),
    Fault("motor-runaway", 17, BARS_AXIS, _MOTOR, "The axis kept moving with its motor off",
          "The axis moved with its motor off. Cut the motor's supply, and look for a stuck relay "
          "or a slipping load. Then tracker.reset() and tracker.track()."),
    Fault("feedback-reversed", 18, BARS_AXIS, _ONCE, "The feedback is wired the wrong way round",
          "The sensor counts against the motor. Swap its two channels, or the potentiometer's "
          "ends, then tracker.reset() and tracker.self_test()."),
    Fault("feedback-lost", 19, BARS_AXIS, _MOTOR, "A potentiometer's wire is cut or shorted",
          "The potentiometer reads at one end of its supply. Check its three wires, then "
          "tracker.reset() and tracker.track()."),
)}
# fmt: on
