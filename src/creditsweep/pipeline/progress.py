"""What a job writes in its log for the terminal to follow, be it here or on a cluster."""

import re
import threading
import time

DONE = re.compile(r": (\d+)% done$")
WARNING = "Warning: "
ERROR = "creditsweep: "
_EVERY = 1  # seconds


class Progress:
    """Call it with each number of finished points, from any thread."""

    def __init__(self, title: str, total: int) -> None:
        self.title, self.total, self.done = title, total, 0
        self._last, self._percent = time.monotonic(), 0
        self._lock = threading.Lock()

    def __call__(self, points: int) -> None:
        with self._lock:
            self.done += points
            percent, now = min(99, 100 * self.done // self.total), time.monotonic()
            if percent > self._percent and now - self._last >= _EVERY:
                self._last, self._percent = now, percent
                print(f"{self.title}: {percent}% done", flush=True)


def duration(seconds: float) -> str:
    """A rough length of time, in words."""
    if seconds < 120:
        return f"{max(seconds, 1):.0f} s"
    return f"{seconds / 60:.0f} min" if seconds < 7200 else f"{seconds / 3600:,.0f} h"


def size(count: int) -> str:
    """A number of bytes, in words."""
    unit = max(1, min(4, (len(str(count)) - 1) // 3))
    return f"{count / 1000**unit:,.1f} {' kMGT'[unit]}B"
