"""Finding the points that earlier runs have left, in shards or in a large result."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from creditsweep.base.atomic import read_json
from creditsweep.pipeline import ledger
from creditsweep.pipeline.cleaning import POINTER
from creditsweep.pipeline.run import Part
from creditsweep.storage.arrays import Arrays
from creditsweep.storage.reuse import Earlier, Stored
from creditsweep.storage.shards import Shard, points_in
from creditsweep.sweeps.plan import Plan


def earlier(part: Part, current: Plan, points: range) -> Iterator[Earlier]:
    """Each plan that may have some of a part's points, read only when its turn comes."""
    for folder in part.relatives:
        shards, pointer = sorted(folder.glob("*.shard")), read_json(folder / POINTER)
        if folder == Path(part.folder):  # only shards of another size can hold these points
            shards = [shard for shard in shards if _overlap(points_in(shard), points)]
        if (shards or pointer) and (stored := read_json(folder / "plan.json")):
            # It is the same code, wherever it lay then.
            plan = Plan.from_dict({**stored.pop("plan"), "reference": current.reference})
            files: list[Stored] = [Shard(shard, plan.problem) for shard in shards]
            yield Earlier(plan, [*files, *([_Result(plan, **pointer)] if pointer else [])])


class _Result:
    """A result that has taken the place of its shards."""

    def __init__(self, plan: Plan, dataset: str, checksum: str) -> None:
        self.plan, self.path, self.checksum = plan, Path(dataset), checksum
        self.points = range(plan.points)

    @contextmanager
    def reading(self) -> Iterator[Arrays | None]:
        from creditsweep.storage.collect import result_arrays

        with ExitStack() as stack:
            arrays = None
            if self._is_intact():
                with suppress(OSError, KeyError):
                    arrays = stack.enter_context(result_arrays(self.plan, self.path))
            yield arrays if self._is_intact() else None  # it may have been replaced meanwhile

    def _is_intact(self) -> bool:
        is_recorded = ledger.recorded(self.path).get("checksum") == self.checksum
        return is_recorded and ledger.state(self.path) is ledger.State.OURS


def _overlap(one: range, other: range) -> bool:
    return one.start < other.stop and other.start < one.stop
