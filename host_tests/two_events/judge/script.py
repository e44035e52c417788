"""A sequence that is written out, under the same judge as the random ones."""

from host_tests.two_events.judge import ending, troubles
from host_tests.two_events.judge.owner import Owner
from host_tests.two_events.judge.trial import Trial


def play_script(installation, hour, *steps):
    """A step is a trouble's name, a command with its arguments, or seconds to let pass."""
    trial = Trial(installation, hour)
    owner = Owner(trial)
    for step in steps:
        if isinstance(step, str):
            troubles.happen(trial, step)
        elif isinstance(step, tuple):
            owner.type(*step)
        else:
            trial.run(step)
    ending.finish(trial, owner)
