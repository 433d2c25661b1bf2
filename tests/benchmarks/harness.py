"""What every benchmark shares. Each `bench_*.py` has `run()`, which yields `Measurement`s."""

import time
from dataclasses import dataclass


@dataclass(frozen=True)
class Measurement:
    """One measured figure. `detail` has the times and the accuracy behind it."""

    name: str
    value: float
    detail: str
    at_least: float | None = None
    at_most: float | None = None

    def __str__(self):
        target = ""
        if self.at_least is not None:
            target = (
                f" (target at least {self.at_least:g}: {_verdict(self.value >= self.at_least)})"
            )
        if self.at_most is not None:
            target = f" (target at most {self.at_most:g}: {_verdict(self.value <= self.at_most)})"
        return f"{self.name}: {self.value:,.4g}{target}\n    {self.detail}"


def _verdict(met):
    return "met" if met else "MISSED"


def with_strongest(subject, speed_ups):
    """The speed-ups over several baselines, and then the least, which the README quotes."""
    seen = []
    for measurement in speed_ups:
        seen.append(measurement)
        yield measurement
    least = min(seen, key=lambda measurement: measurement.value)
    yield Measurement(f"{subject} over the strongest baseline", least.value, f"the {least.name}")


def cpu_seconds(work, repeats=3):
    """The least CPU time of `work()` over some repeats, and its result."""
    times = []
    for _ in range(repeats):
        start = time.process_time()
        result = work()
        times.append(time.process_time() - start)
    return min(times), result
