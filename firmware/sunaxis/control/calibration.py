"""What the tracker has learnt about its mount, and keeping that across restarts."""

from sunaxis import lazy
from sunaxis.mount.model import TERMS, PointingModel
from sunaxis.mount.sightings import Sightings

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator
    from typing import Any

    from sunaxis.control.tracker import Tracker
    from sunaxis.mount.fit import Fit


class Calibration:
    """It holds only for the geometry that it was made with, and is set aside under another."""

    def __init__(self, tracker: "Tracker") -> None:
        self._tracker = tracker
        self._geometry: list[int] | None = None
        self.set_aside = False
        self.clear()

    def clear(self) -> None:
        self.model: PointingModel | None = None
        self.free_terms = self.fitted_until = 0
        self.rms_deg: float | None = None
        self.sensor: list[float] | None = None
        """The sensor's response, as sensor.py lays it out."""
        self.backlash_deg = [0.0, 0.0]
        self.sightings = Sightings()
        self.left_out: list[int] = []
        """The times of the sightings that the last fit took for outliers."""
        self.before_fit: dict[str, Any] | None = None
        self.unsaved = False

    def load(self) -> None:
        """Read what was stored for the present geometry, unless that is already here."""
        if self._geometry == self._tracker.geometry:
            return
        self._geometry, self.set_aside = self._tracker.geometry, False
        self.clear()
        for name in ("calibration", "sightings"):
            record = self._tracker.store.load_versioned(name)
            try:
                if record:
                    self._take(name, record)
            except (KeyError, TypeError, ValueError, OverflowError):
                self._tracker.store.refuse(name, name + " is not in a known layout")

    def _take(self, name: str, record: "dict[str, Any]") -> None:
        if record["geometry"] != self._geometry:
            self.set_aside = True
        elif name == "sightings":
            self.sightings = Sightings(record["words"])
        else:
            self.use_model(record)
            self.sensor, self.backlash_deg = record["sensor"], record["backlash_deg"]

    def model_record(self) -> "dict[str, Any]":
        return {
            "terms_deg": dict(zip(TERMS, self.model.terms_deg)) if self.model else None,  # noqa: B905
            "free_terms": self.free_terms,
            "fitted_until": self.fitted_until,
            "rms_deg": self.rms_deg,
        }

    def use_model(self, record: "dict[str, Any]") -> None:
        terms = record["terms_deg"]
        self.model = PointingModel([terms[name] for name in TERMS]) if terms else None
        self.free_terms, self.fitted_until = record["free_terms"], record["fitted_until"]
        self.rms_deg = record["rms_deg"]

    def fit(self, sightings: Sightings | None = None) -> "Generator[int, None, Fit]":
        """Fit a model without adopting it."""
        fit = (yield from lazy.staged("sunaxis.mount.givens", "sunaxis.mount.fit")).Fit(
            self._tracker.aim.mount, sightings or self.sightings, self.model
        )
        for _ in fit.run():
            yield 10
        return fit

    def adopt(self, fit: "Fit") -> None:
        self.before_fit = self.model_record()
        self.model, self.free_terms, self.rms_deg = fit.model, fit.free_terms, fit.rms_deg
        self.fitted_until, self.unsaved = fit.newest, True
        self.left_out = [fit.sightings[index][0] for index in fit.outliers]

    def save(self) -> None:
        record = self.model_record()
        record.update(
            format=1, geometry=self._geometry, sensor=self.sensor, backlash_deg=self.backlash_deg
        )
        self._tracker.store.save("calibration", lambda: record)
        self.unsaved = self.set_aside = False

    def save_sightings(self) -> None:
        geometry, sightings = self._geometry, self.sightings
        self._tracker.store.save(
            "sightings",
            lambda: {"format": 1, "geometry": geometry, "words": list(sightings.words)},
        )
