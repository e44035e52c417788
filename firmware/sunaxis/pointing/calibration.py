"""What the tracker has learnt about its mount, and keeping that across restarts."""

from sunaxis.lazy import Borrow
from sunaxis.mount.model import TERMS, PointingModel
from sunaxis.mount.sightings import Sightings

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from sunaxis.pointing.aim import Aim
    from sunaxis.storage.store import Store

_FORMAT = 2
# A smaller correction to the clock is within the error of setting it.
_LEAST_CHANGE_MS = 500


class Calibration:
    """It holds only for the geometry that it was made with, and is set aside under another.

    Sightings stay as they were seen. The clock's corrections lie beside them, for each fit to
    apply: it could not tell a wrong clock from a crooked base.
    """

    def __init__(self, aim: "Aim", store: "Store") -> None:
        self._aim, self._store = aim, store
        self._geometry: list[int] | None = None
        self.set_aside = False
        self.clear()

    def clear(self) -> None:
        self.use_model({"terms_deg": None, "free_terms": 0, "fitted_until": 0, "rms_deg": None})
        self.sensor: list[float] | None = None
        """The sensor's response, as `sensor/reading.py` lays it out."""
        self.backlash_deg = [0.0, 0.0]
        self.sightings = Sightings()
        self.corrections: list[list[int]] = []
        self.left_out: list[int] = []
        """The times of the sightings that the last fit took for outliers."""
        self.before_fit: dict[str, Any] | None = None
        self.unsaved = False

    def load(self, geometry: list[int]) -> None:
        """Read what was stored for this geometry, unless that is already here."""
        if self._geometry == geometry:
            return
        self._geometry, self.set_aside = geometry, False
        self.clear()
        for name in ("calibration", "sightings"):
            waiting = self._store.waiting(name)
            record = waiting.value if waiting else self._store.load(name, _FORMAT)
            try:
                if record:
                    self._take(name, record)
            except (KeyError, TypeError, ValueError, OverflowError):
                self._store.damaged[name] = name + " is not in a known layout"

    def _take(self, name: str, record: "dict[str, Any]") -> None:
        # Format 1 has no epochs and no corrections: all of it belongs to epoch 0.
        if record["geometry"] != self._geometry:
            self.set_aside = True
        elif name == "sightings":
            self.sightings = Sightings(record["words"], record.get("epoch", 0))
            self.corrections = record.get("corrections", [])
        else:
            self.use_model(record)
            self.sensor, self.backlash_deg = record["sensor"], record["backlash_deg"]

    def model_record(self) -> "dict[str, Any]":
        model = self._aim.model
        return {
            "terms_deg": dict(zip(TERMS, model.terms_deg)) if model else None,  # noqa: B905
            "free_terms": self.free_terms,
            "fitted_until": self._newest_fitted[1],
            "fitted_until_epoch": self._newest_fitted[0],
            "epoch": self.epoch,
            "rms_deg": self.rms_deg,
        }

    def use_model(self, record: "dict[str, Any]") -> None:
        terms = record["terms_deg"]
        self._aim.model = PointingModel([terms[name] for name in TERMS]) if terms else None
        self.free_terms: int = record["free_terms"]
        self.rms_deg: float | None = record["rms_deg"]
        self._newest_fitted = (record.get("fitted_until_epoch", 0), record["fitted_until"])
        self.epoch: int = record.get("epoch", 0)
        """The clock's epoch when the model was fitted."""

    def was_fitted(self, index: int) -> bool:
        return self.sightings.when(index) <= self._newest_fitted

    def end_epoch(self, ended: list[int]) -> None:
        """Note a correction of the clock, as `Clock.set` returns it."""
        sightings = self.sightings
        if len(sightings) and abs(ended[-1]) > _LEAST_CHANGE_MS:
            with Borrow():
                from sunaxis.timekeeping.corrections import add
            in_use = [sightings.when(index)[0] for index in range(len(sightings))]
            add(self.corrections, [sightings.epoch] + ended, in_use)
            sightings.epoch += 1
            self.save_sightings()

    def outdated(self) -> bool:
        """Whether the clock has been corrected since the model was fitted."""
        return self._aim.model is not None and self.epoch < self.sightings.epoch

    def save(self) -> None:
        record = self._record()

        def saved() -> None:
            self.unsaved, self.set_aside = self._record() != record, False

        self._store.save("calibration", record).then = saved

    def _record(self) -> "dict[str, Any]":
        record = self.model_record()
        record.update(format=_FORMAT, geometry=self._geometry)
        record.update(sensor=self.sensor, backlash_deg=self.backlash_deg)
        return record

    def save_sightings(self) -> None:
        record = {"format": _FORMAT, "geometry": self._geometry, "corrections": self.corrections}
        record.update(words=list(self.sightings.words), epoch=self.sightings.epoch)
        self._store.save("sightings", record)
