"""What a person can do about each fault."""

from sunaxis import const

_SET_TIME = const('Set it with `sunaxis set-time`, or tracker.set_time("2027-03-20T12:00:00Z").')

REMEDIES = {
    "clock-unset": "The clock has no time, or its battery is flat. " + _SET_TIME,
    "clock-missing": "The clock chip does not answer. Check its wires, and clock.chip.",
    "clock-jump": "The clock's time jumped. " + _SET_TIME + " If it is right, tracker.reset().",
    "site-unset": "Type tracker.set_site(latitude, longitude), then tracker.save().",
    "position-unknown": "Jog the mount to angles that you can measure, then type "
    "tracker.set_position(axis1_deg, axis2_deg) and tracker.track().",
    "switch-not-reached": "The home switch never closed. Check the switch, the motor's power and "
    "its direction, then tracker.reset() and tracker.self_test().",
    "switch-not-released": "The home switch stayed closed. Check the switch, its polarity and the "
    "motor, then tracker.reset() and tracker.self_test().",
    "limit-hit": "A switch closed too early, so steps were lost. Look for an obstacle or a weak "
    "motor current, then tracker.reset().",
    "emergency-stop": "Release the stop, then tracker.reset() and tracker.track().",
    "storage-full": "Delete files of your own from the board. The write is tried every minute.",
    "storage-corrupt": "Use `sunaxis restore` or newer firmware, or give up the damaged record "
    "with tracker.reset().",
    "settings-invalid": "Mend the setting with `sunaxis flash`, or with tracker.set(), "
    "tracker.save() and a restart.",
    "boot-loop": "The board keeps restarting. Check the power supply, then tracker.reset().",
    "internal-error": "See tracker.log() and please report it. tracker.reset() tries again.",
    "driver-fault": "A motor's driver does not answer. Check the motor supply and the wiring.",
    "motor-stalled": "The motor was on, and its sensor showed no motion. Look for a jam, a cut "
    "wire or a dead supply, then tracker.reset() and tracker.track().",
    "motor-runaway": "The axis moved with its motor off. Cut the motor's supply, and look for a "
    "stuck relay or a slipping load. Then tracker.reset() and tracker.track().",
    "feedback-reversed": "The sensor counts against the motor. Swap its two channels, or the "
    "potentiometer's ends, then tracker.reset() and tracker.self_test().",
    "feedback-lost": "The potentiometer reads at one end of its supply. Check its three wires, "
    "then tracker.reset() and tracker.track().",
}
