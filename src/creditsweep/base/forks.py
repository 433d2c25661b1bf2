"""Short pieces of work on spare cores, in copies of this process."""

import os
import sys
from collections import deque
from collections.abc import Callable, Iterable

Call = Callable[[], object]
CAN_FORK = sys.platform == "linux"  # elsewhere, system libraries may not survive a fork


def call_each(calls: Iterable[Call], processes: int) -> None:
    """Make calls whose only effect is to write files, so many at once, while more are produced.

    One that fails is made again in this process, so that its error is raised here.
    """
    running: deque[tuple[int, Call]] = deque()

    def finish_oldest() -> None:
        process, call = running.popleft()
        if os.waitpid(process, 0)[1]:
            call()

    try:
        for call in calls:
            if processes < 2 or not CAN_FORK:
                call()
                continue
            if len(running) == processes:
                finish_oldest()
            running.append((_start(call), call))
        while running:
            finish_oldest()
    finally:
        for process, _ in running:
            os.waitpid(process, 0)


def _start(call: Call) -> int:
    if process := os.fork():
        return process
    try:
        call()
        os._exit(0)
    finally:
        os._exit(1)
