"""Calibrate by hand: centre the shadow with the arrow keys, mark, fit and save."""

import argparse
from collections.abc import Iterator
from pathlib import Path

from sunaxis_tools.device import keys, ports
from sunaxis_tools.device.tracker import RemoteTracker, refused, running
from sunaxis_tools.study import output

EXAMPLE = "sunaxis calibrate --chart residuals.png"

_STEPS_DEG = (0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 1.0, 2.0, 5.0)
_ARROWS = {"right": (1, 0), "left": (-1, 0), "up": (0, 1), "down": (0, -1)}
_COMMANDS = {
    "g": "guide",
    "m": "mark",
    "l": "marks",
    "d": "drop",
    "r": "restore",
    "f": "fit",
    "u": "undo",
    "s": "save",
    "i": "status",
    "t": "track",
    "w": "wait",
    "x": "stop",
    "c": "face_sun",
    "e": "teach",
}
# Keys that give a command an argument, each with the call as the tracker's answers write it.
_VARIANTS = {"a": ("fit", True, "fit(accept=True)"), "b": ("face_sun", False, "face_sun(False)")}
_GUIDE = """\
Centre the shadow with the arrow keys and press m. Then press f, and s to keep the fit.
One mark helps already, and g says what to do next, and when. Marks stay on the board.
  arrows  jog       + -  step size     m  mark    l  list the marks   d  drop the last mark
  f  fit and plot   u  undo the fit    s  save    p  plot             i  status
  t  track          x or space  stop   w  wait    g  guide            r  restore a dropped mark
  a  accept a fit that was questioned             ?  help             q  quit
  A heliostat:  c  face the sun        b  back to the target          e  teach the target"""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    ports.add_argument(parser)
    output.add_chart_arguments(parser, "residuals")
    parser.add_argument("--plot-only", action="store_true", help="only plot the residuals")


def run(arguments: argparse.Namespace) -> None:
    with running(arguments.port) as tracker:
        session = _Session(tracker, arguments.chart)
        if arguments.plot_only:
            session.plot()
            return
        with keys.presses() as presses:
            session.guide(presses)


class _Session:
    """One visit to the mount. The marks and the fit are the board's, and outlive it."""

    def __init__(self, tracker: RemoteTracker, chart: Path | None) -> None:
        self._tracker = tracker
        self._chart = chart
        self._step = _STEPS_DEG.index(0.5)

    def guide(self, presses: Iterator[str]) -> None:
        self._say("status")
        print(_GUIDE)
        if self._tracker.ask("report")["mode"] != "track":
            print("The mount is not following the sun. Stand clear, and press t to start it.")
        else:
            self._say("guide")
        self._change_step(0)
        for key in map(str.lower, presses):
            if key == "q":
                break
            self._press("x" if key == " " else key)
        if self._tracker.has_unsaved_changes():
            print("The changes are not saved, and end at a restart: run this again and press s.")

    def plot(self) -> None:
        from sunaxis_tools.device import charts

        if self._chart is None:
            return
        if residuals := self._tracker.ask("residuals"):
            output.save_chart(self._chart, charts.residuals(residuals))
        print(f"Wrote {self._chart}" if residuals else "There are no marks to plot.", flush=True)

    def _press(self, key: str) -> None:
        if key in _ARROWS:
            self._say("jog", *(sign * _STEPS_DEG[self._step] for sign in _ARROWS[key]))
        elif key in "+=-_":
            self._change_step(1 if key in "+=" else -1)
        elif key in "?h":
            print(_GUIDE, flush=True)
        elif key == "d":
            self._drop_last_mark()
        elif key == "p":
            self.plot()
        elif key in _COMMANDS:
            done = self._say(_COMMANDS[key])
            if done and key == "f":
                self.plot()
            if key == "s" or (key == "f" and not done):
                self._say("guide")
        elif key in _VARIANTS:
            self._say(*_VARIANTS[key][:2])

    def _change_step(self, by: int) -> None:
        self._step = min(max(self._step + by, 0), len(_STEPS_DEG) - 1)
        print(f"Step: {_STEPS_DEG[self._step]:g}°", flush=True)

    def _drop_last_mark(self) -> None:
        if numbers := [row["number"] for row in self._tracker.ask("residuals") if row["number"]]:
            self._say("drop", max(numbers))
        else:
            print("There is no mark to drop.", flush=True)

    def _say(self, command: str, *arguments: float) -> bool:
        """Show the tracker's answer, with keys for its commands. True unless it refused."""
        words = self._tracker.say(command, *arguments)
        for key, name in _COMMANDS.items():
            words = words.replace(f"tracker.{name}()", f"[{key}]")
        for key, (_, _, call) in _VARIANTS.items():
            words = words.replace(f"tracker.{call}", f"[{key}]")
        print(words, flush=True)
        return not refused(words)
