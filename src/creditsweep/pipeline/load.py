"""The threads, memory and time that a job asks of a scheduler."""

import math
from dataclasses import dataclass

_SECONDS_PER_THREAD = 2  # less work than this does not pay for another thread
SLOWNESS = 4  # how much slower than the estimate a job may be


@dataclass(frozen=True)
class Load:
    """What a job is expected to take, from which its request to a scheduler follows."""

    seconds: float  # on one core
    megabytes: float = 600
    megabytes_per_thread: float = 0
    most_threads: int = 1
    spare_minutes: float = 5

    @property
    def threads(self) -> int:
        """The threads that it can use. Snakemake lowers this to the cores that there are."""
        return max(1, min(self.most_threads, math.ceil(self.seconds / _SECONDS_PER_THREAD)))

    def mem_mb(self, threads: int, attempt: int) -> int:
        """The memory to ask for. Each retry doubles it."""
        return math.ceil(self.megabytes + threads * self.megabytes_per_thread) * 2 ** (attempt - 1)

    def runtime(self, threads: int, attempt: int) -> int:
        """The minutes to ask for. Each retry doubles them."""
        minutes = self.spare_minutes + SLOWNESS * self.seconds / threads / 60
        return math.ceil(minutes) * 2 ** (attempt - 1)
