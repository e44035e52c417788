"""What any controller could know of an axis's position, given what has happened to it."""

import math

from sunaxis_tools.world.encoder import Encoder

SEARCH_FAULTS = ("switch-not-reached", "switch-not-released", "motor-stalled", "feedback-lost")
"""Without retries, each holds its axis until a person has reset it, and has given an order."""
SWITCH_FAULTS = (*SEARCH_FAULTS, "limit-hit", "motor-runaway", "feedback-reversed")

_UNNOTICED_SHARE = 0.3
# A switch that is mended under a moving axis may close too late for it to brake.
_MENDING_S = 10
_SEARCH_OVER_S = 3
# An angle sensor has measured a slip by this time: at worst one slow reading, and two means.
_MEASURING_S = 20
# A sensor that shows slips of this much in all, within that time, may itself have come loose.
_JUMP_DEG = 20


def feedback_of(motor):
    """The part of a DC motor that has the knobs of its feedback, if it has any."""
    gearmotor = getattr(motor, "gearmotor", None)
    return gearmotor if gearmotor and gearmotor.feedback != "none" else None


def sensors_of(world):
    """For each axis, its tilt sensor or encoder, or None."""
    return [
        {"tilt": world.tilt, "as5600": world.encoders[index]}.get(world.feedbacks[index])
        for index in range(len(world.axes))
    ]


class Knowledge:
    """Every exemption from the rules is one of these:

    doubt: the position may be unknown, as after a cut in mid-slew or an order to home.
    astray: it may be wrong, and nothing has shown that: steps were lost, the gears are
        false, or it restarted after a move that neither the disk nor the RTC could record.
    suspect: the switch or the motor has failed, and the axis has not proven itself since.
    held: no move has been ordered since its geometry changed or its switch was not found.
        While it is `barred` that is certain, and it must not move at all.
    guessed: its switch was not found, or not left, so that it can only stow by its count.
    starved: a start of its motor would reset the board.
    blind: a person moves it by eye, without soft limits.
    uncalibrated: its angle sensor may be waiting for a tour, and so shows no slip.
    contested: it is astray by a jump of that sensor. That does not excuse a false `stowed`.
    """

    def __init__(self, motor, angle_sensor, tolerance_deg, retries):
        self._angle_sensor, self._retries = angle_sensor, retries
        self._motor, self._axis = motor, motor.axis
        self._sensor = feedback_of(motor)
        self._unnoticed_deg = _UNNOTICED_SHARE * tolerance_deg
        self.doubt = self.astray = self.suspect = self.held = self.blind = False
        self.barred = self.moved_unrecorded = self.guessed = self.starved = False
        self.fast_s = self.driven_s = self.hindered_s = self.forced_s = (
            self._switch_broken_s
        ) = -math.inf
        self.uncalibrated = self.contested = False
        self._lost_deg = self._jammed_deg = self._forced_deg = 0.0

    @property
    def has_switch(self):
        """Or something as good: an actuator's own end switch, a potentiometer or a servo."""
        return self._axis.has_home_switch or self._motor.finds_itself

    @property
    def turns(self):
        """A motor whose sensor is dead must not."""
        return not (self._axis.stalled or self._motor.faulty or self.sensor_dead or self.starved)

    @property
    def sensor_dead(self):
        return bool(self._sensor and self._sensor.feedback_dead)

    @property
    def sees_its_angle(self):
        """Whether it has a tilt sensor or an encoder, and that works."""
        sensor = self._angle_sensor
        missing = getattr(sensor, "magnet", None) == "missing"
        return bool(sensor) and not (sensor.silent or sensor.frozen or missing)

    def is_measuring(self, now_s):
        """Whether its angle sensor may not yet have measured the last slip."""
        return bool(self._angle_sensor) and now_s - self.forced_s < _MEASURING_S

    def looks_jammed(self, fault):
        """Whether a frozen encoder, which nothing tells from a jam, may be behind this fault."""
        sensor = self._angle_sensor
        return bool(fault) and isinstance(sensor, Encoder) and sensor.frozen

    def switch_broken(self, now_s):
        return self.has_switch and now_s - self._switch_broken_s < _MENDING_S

    def see(self, look, own, settings_true, may_crash):
        """`may_crash`: there is a reason to stop dead, at which a fast rotor can slip."""
        now_s = look.time_s
        if self._axis.home_stuck is not None:
            self._switch_broken_s = now_s
        if own.driven_deg:
            self.driven_s = now_s
            self.fast_s = now_s if own.fast else self.fast_s
            self.astray |= not settings_true
        self._count_lost(own, now_s)
        if self._angle_sensor and not self.sees_its_angle:
            self.suspect, self.contested = True, False
            self.astray |= self.is_measuring(now_s)
            # home() gives up the position, which only the sensor could have given back.
            self.doubt |= self.uncalibrated and not self.has_switch
        if not self.turns or self.switch_broken(now_s):
            self.hindered_s = now_s
        # Without its feedback a try moves the axis by an unknown amount.
        self.astray |= self.sensor_dead and bool(own.driven_deg) and self._retries
        self.suspect |= self.astray or not self.turns or self.switch_broken(now_s)
        crashed = may_crash and now_s - self.fast_s < 2 and any(a.halted for a in look.axes)
        if crashed or self._motor.faulty or (self.suspect and look.fault in SWITCH_FAULTS):
            self.doubt = True
        failed = (self.suspect and look.fault in SEARCH_FAULTS) or self.hides_a_fault(look)
        self.held |= failed and not self._retries
        if failed and self._retries and self._axis.has_home_switch:
            self.guessed |= look.fault != "motor-stalled" or self.switch_broken(now_s)

    def force(self, now_s, angle_deg):
        """A gust has turned it. Only a sensor that shows the direction sees how."""
        sees = self._sensor and self._sensor.feedback != "pulses" and not self.sensor_dead
        if self._angle_sensor:
            sees = self.sees_its_angle and not self.uncalibrated
        self._forced_deg = angle_deg + self._forced_deg * self.is_measuring(now_s)
        self.forced_s, self.suspect = now_s, True
        self.astray |= not sees
        if sees and self._angle_sensor and self._forced_deg > _JUMP_DEG and not self.has_switch:
            self.contested |= not self.astray
            self.astray = True

    def run_on_a_flat_battery(self):
        """A DC motor is then a tenth slower than it was timed at, which only its sensor shows."""
        if self._angle_sensor and hasattr(self._motor, "gearmotor"):
            self.astray |= self.uncalibrated or not self.sees_its_angle

    def hides_a_fault(self, look):
        """Whether its feedback or a search may have shown a fault behind an earlier one."""
        searched = self.switch_broken(look.time_s) and look.time_s - self.driven_s < _SEARCH_OVER_S
        return bool(look.fault) and (searched or bool(self._sensor and not self.turns))

    def restart(self, proof_lost, bar_stored):
        self.doubt |= proof_lost
        self.astray |= self.moved_unrecorded
        self.barred &= bar_stored

    def _count_lost(self, own, now_s):
        if not self.turns:
            self._lost_deg += own.lost_deg
        elif own.at_stop and own.lost_deg:
            # Counted once the push is over, or else every push would be its own excuse.
            self._jammed_deg += own.lost_deg
        elif not own.at_stop or now_s - self.driven_s > 1:
            self._lost_deg, self._jammed_deg = self._lost_deg + self._jammed_deg, 0.0
        self.astray |= self._lost_deg > self._unnoticed_deg

    def prove(self, error_deg, fault):
        """The tracker has just reported a position that is this far out."""
        self.doubt = self.blind = self.guessed = False
        if error_deg < self._unnoticed_deg:
            self.astray, self.contested, self._lost_deg = False, False, error_deg
            self.suspect &= fault is not None

    def can_stow(self, look):
        if self.astray or self.held or self.guessed or not self.turns:
            return False
        waits = not self._retries or look.fault == "feedback-reversed"
        if self.suspect and look.fault in SWITCH_FAULTS and waits:
            return False
        return not self.doubt or (self.has_switch and not self.switch_broken(look.time_s))

    def may_hit_a_stop(self, now_s):
        return self.astray or self.blind or self.guessed or self.switch_broken(now_s)

    def may_push_a_stop(self, now_s):
        lost = self.astray or self.blind or (self.doubt and self.switch_broken(now_s))
        return lost or (self.guessed and self._axis.angle_deg > self._axis.home_deg)
