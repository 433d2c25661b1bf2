"""Progress as whole lines, which read well in a log and beside other jobs' lines."""

import threading
import time

_EVERY = 10  # seconds


class Progress:
    """Call it with each number of finished points, from any thread."""

    def __init__(self, title: str, total: int | None = None) -> None:
        self.title, self.total, self.done = title, total, 0
        self._start = self._last = time.monotonic()
        self._lock = threading.Lock()

    def __call__(self, points: int) -> None:
        with self._lock:
            self.done += points
            if (now := time.monotonic()) - self._last < _EVERY:
                return
            self._last, rest = now, ""
            if self.total:
                left = (now - self._start) * (self.total - self.done) / self.done
                rest = f" of {self.total:,}, about {duration(left)} left"
            print(f"{self.title}: {self.done:,} points{rest}", flush=True)


def duration(seconds: float) -> str:
    """A rough length of time, in words."""
    if seconds < 120:
        return f"{max(seconds, 1):.0f} s"
    return f"{seconds / 60:.0f} min" if seconds < 7200 else f"{seconds / 3600:,.0f} h"
