"""The work that goes on beside the mount's activity, such as reading the clock or the sensor."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterator

IDLE_MS = 5000
"""The longest wait that a tick can ask for."""


class _Job:
    def __init__(self, steps: "Iterator[int]") -> None:
        self.steps, self.wait_ms = steps, 0


class Jobs:
    def __init__(self) -> None:
        self._jobs: dict[str, _Job] = {}

    def start(self, name: str, steps: "Iterator[int]") -> None:
        self._jobs[name] = _Job(steps)

    def stop(self, name: str) -> None:
        self._jobs.pop(name, None)

    def stop_all(self) -> None:
        self._jobs.clear()

    def elapse(self, elapsed_ms: int) -> int:
        """Let time pass. Returns how soon the next job is due."""
        soonest_ms = IDLE_MS
        for job in self._jobs.values():
            job.wait_ms -= elapsed_ms
            if job.wait_ms < soonest_ms:
                soonest_ms = job.wait_ms
        return soonest_ms

    def step(self) -> int:
        """Step the job that is most overdue. Returns how soon the next is due."""
        jobs = self._jobs
        name = min(jobs, key=lambda name: jobs[name].wait_ms)
        job = jobs[name]
        try:
            job.wait_ms = next(job.steps)
        except StopIteration:
            jobs.pop(name, None)
        return self.elapse(0)


class Lock:
    """`with lock:` keeps a tick from seeing a change half made, and asks for one afterwards."""

    def __init__(self, wake: "Callable[[], object]") -> None:
        self.held, self.wake = False, wake

    def __enter__(self) -> None:
        self.held = True

    def __exit__(self, *_: object) -> None:
        self.held = False
        self.wake()
