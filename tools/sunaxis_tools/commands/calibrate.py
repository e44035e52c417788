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
_PLAIN_COMMANDS = {"t": "track", " ": "stop", "l": "marks", "i": "status"}
_GUIDE = """\
Centre the shadow with the arrow keys and press m. Then press f, and s to keep the fit.
One mark helps already; come back for more, morning to evening. Marks stay on the board.
  arrows  jog        + -  step size    m  mark    l  list marks    d  drop the last mark
  f  fit and plot    u  undo the fit   s  save    p  plot          i  status
  t  track           space  stop       ?  help    q  quit"""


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
    """One visit to the mount. The board holds the marks and the fit; this only holds a step."""

    def __init__(self, tracker: RemoteTracker, chart: Path | None) -> None:
        self._tracker = tracker
        self._chart = chart
        self._step = _STEPS_DEG.index(0.5)
        self._unsaved = False

    def guide(self, presses: Iterator[str]) -> None:
        self._say("status")
        print(_GUIDE)
        if self._tracker.ask("report")["mode"] != "track":
            print("The mount is not following the sun. Stand clear, and press t to start it.")
        print(f"Step: {_STEPS_DEG[self._step]:g}°", flush=True)
        for key in map(str.lower, presses):
            if key == "q":
                break
            self._press(key)
        if self._unsaved:
            print(
                "The fit is not saved, and ends at the next restart: run this again and press s."
            )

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
            self._step = min(max(self._step + (1 if key in "+=" else -1), 0), len(_STEPS_DEG) - 1)
            print(f"Step: {_STEPS_DEG[self._step]:g}°", flush=True)
        elif key in _PLAIN_COMMANDS:
            self._say(_PLAIN_COMMANDS[key])
        elif key in "mdfusp":
            self._work_on_model(key)
        elif key in "?h":
            print(_GUIDE, flush=True)

    def _work_on_model(self, key: str) -> None:
        if key == "m":
            self._say("mark")
        elif key == "d":
            marks = [row for row in self._tracker.ask("residuals") if row["kind"] == "hand"]
            self._say("drop", marks[-1]["number"]) if marks else print("There is no mark to drop.")
        elif key == "s":
            self._unsaved &= not self._say("save")
        elif key == "u":
            self._say("undo")
        elif key == "p":
            self.plot()
        elif self._say("fit"):
            self._unsaved = True
            self.plot()

    def _say(self, command: str, *arguments: float) -> bool:
        """Show the tracker's answer. True if the command was carried out."""
        words = self._tracker.say(command, *arguments)
        print(words, flush=True)
        return not refused(words)
