"""What the tracker has learnt about its mount, and keeping that across restarts."""

from sunaxis import const
from sunaxis.mount.model import PointingModel
from sunaxis.mount.sightings import HAND, Sightings

TYPE_CHECKING = False
if TYPE_CHECKING:
    from sunaxis.motion.axis_group import AxisGroup
    from sunaxis.pointing import Record
    from sunaxis.pointing.aim import Aim
    from sunaxis.storage.store import Store

AHEAD_DAYS = 20
"""A forecast holds the day of the last sighting, and the day this much later."""

_FORMAT = const(3)
# A smaller correction to the clock is within the error of setting it.
_MIN_CHANGE_MS = const(500)


class Calibration:
    """The sightings, the model fitted to them, the sensor's response and the backlash.

    It holds only for the geometry that it was made with, and is set aside under another.
    Sightings stay as they were seen. The clock's corrections lie beside them, for each fit to
    apply: it could not tell a wrong clock from a crooked base.
    """

    geometry: list[int] | None = None
    set_aside = fitting = give_way = False
    """A fit sets `fitting` at each step, so if it is cleared and stays so, no fit is under way.
    Set `give_way` to end one that is."""

    def __init__(self, aim: "Aim", store: "Store", drive: "AxisGroup") -> None:
        self._aim, self._store, self.drive = aim, store, drive
        self.clear()

    def clear(self) -> None:
        """Forget all that was learnt. Nothing is written until it is saved."""
        self.drop_model()
        self.miss_deg: float | None = None
        """The p95 by which the model has lately missed what the sensor then saw."""
        self.sensor: list[float] | None = None
        """The sensor's response, as `Response` lays it out."""
        self.backlash_deg = [0.0, 0.0]
        self.sightings, self.dropped = Sightings(), Sightings()
        """`dropped` has the last few marks that the owner dropped, in that order."""
        self.marked_target: list[int] | None = None
        """The target of a mirror's last mark, as `marking.target_key` gives it."""
        self.refused: tuple[object, str] | None = None
        """The pages of the sightings whose fit was last refused, and the doubt about them."""
        self.corrections: list[list[int]] = []
        self.right_epochs: list[int] = []
        """The epochs whose sightings show that the clock went wrong only after them."""
        self.before_fit: tuple[PointingModel | None, Record] | None = None
        self.unsaved = False

    def drop_model(self) -> None:
        """Point as if the mount were true."""
        fitted: Record = dict(free_terms=0, rms_deg=None, fitted_until=0, fitted_until_epoch=0)
        fitted.update(epoch=0, sensor_deg=None, forecast_deg=None, weakest_hour=None)
        fitted.update(marks=None, doubt=None)
        self.use(None, dict(fitted, findings=[], left_out=[]))

    def load(self, geometry: list[int]) -> None:
        """Read what was stored for this geometry, unless that is already here."""
        if self.geometry == geometry:
            return
        self.geometry, self.set_aside = geometry, False
        self.clear()
        for name in ("calibration", "sightings"):
            waiting = self._store.waiting(name)
            record = waiting.value if waiting else self._store.load(name, _FORMAT)
            try:
                if record and record["geometry"] != geometry:
                    self.set_aside = True
                elif record:
                    self._restore(name, record)
            except (KeyError, TypeError, ValueError, OverflowError):
                self._store.damaged[name] = name + " is not in a known layout"

    def _restore(self, name: str, record: "Record") -> None:
        # Format 1 has no epochs and no corrections: all of it belongs to epoch 0.
        if name == "sightings":
            self.sightings = Sightings(record["words"], record.get("epoch", 0))
            self.corrections = record.get("corrections", [])
            self.right_epochs = record.get("right_epochs", [])
            self.dropped = Sightings(record.get("dropped", ()))
            self.marked_target = record.get("marked_target")
            return
        from sunaxis.pointing.records import parse

        model, fitted = parse(record, self.fitted)
        self.sensor, self.backlash_deg = record["sensor"], record["backlash_deg"]
        self.miss_deg = record.get("miss_deg")
        self.use(model, fitted)

    def model_record(self) -> "Record":
        from sunaxis.pointing.records import describe

        return describe(self._aim.model, self.fitted)

    def use(self, model: PointingModel | None, fitted: "Record") -> None:
        """Point with this model. `fitted` is what is known of it.

        There, `sensor_deg` is the sensor's scatter, `left_out` the times of the outliers, `marks`
        the number of marks that it was fitted to, and `doubt` any doubt about them.
        """
        self._aim.model, self.fitted = model, fitted

    def was_fitted(self, index: int) -> bool:
        """Whether the model in use was fitted after this sighting was made."""
        newest = self.fitted["fitted_until_epoch"], self.fitted["fitted_until"]
        return self.sightings.when(index) <= newest

    def marks_changed(self) -> bool:
        """Whether the model in use was fitted before one of its marks was dropped or restored."""
        count = sum([self.was_fitted(index) for index in self.sightings.of_kind(HAND)])
        return self.fitted["marks"] not in (None, count)

    def outliers(self) -> list[int]:
        """The ids of the marks that the model in use leaves out."""
        times = [self.sightings[index].seconds for index in self.sightings.of_kind(HAND)]
        return [seconds for seconds in times if seconds in self.fitted["left_out"]]

    def refusal(self) -> str | None:
        """The doubt for which a fit of the sightings, as they now are, was refused."""
        pages, doubt = self.refused or (None, None)
        return doubt if pages is self.sightings.pages else None

    def doubt(self) -> str | None:
        """What is amiss with the marks: "cannot-tell", "implausible", "outlier" or nothing."""
        return self.refusal() or self.fitted["doubt"] or ("outlier" if self.outliers() else None)

    def end_epoch(self, ended: list[int]) -> None:
        """Note a correction of the clock, as `Clock.set` returns it."""
        sightings, (_, _, change_ms) = self.sightings, ended
        if len(sightings) + len(self.dropped) and abs(change_ms) > _MIN_CHANGE_MS:
            from sunaxis.timekeeping.corrections import add

            lists = (sightings, self.dropped)
            in_use = [each.when(index)[0] for each in lists for index in range(len(each))]
            add(self.corrections, [sightings.epoch] + ended, in_use)
            sightings.epoch += 1
            self.save_sightings()

    def outdated(self) -> bool:
        """Whether the clock has been corrected since the model was fitted."""
        return self._aim.model is not None and self.fitted["epoch"] < self.sightings.epoch

    def save(self) -> None:
        """Queue the model, the response and the backlash for writing."""
        record, kept = self.model_record(), (self.fitted, self.sensor, self.backlash_deg)
        record.update(format=_FORMAT, geometry=self.geometry, miss_deg=self.miss_deg)
        record.update(sensor=self.sensor, backlash_deg=self.backlash_deg)

        def saved() -> None:
            self.unsaved = kept != (self.fitted, self.sensor, self.backlash_deg)
            self.set_aside = False

        self._store.save("calibration", record).on_saved = saved

    def save_sightings(self) -> None:
        record: Record = {"format": _FORMAT, "geometry": self.geometry}
        record.update(words=self.sightings.pages, epoch=self.sightings.epoch)
        record.update(corrections=self.corrections, right_epochs=self.right_epochs)
        record.update(dropped=self.dropped.pages, marked_target=self.marked_target)
        self._store.save("sightings", record)
