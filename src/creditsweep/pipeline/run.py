"""A run: the config once it is checked, as the jobs and the files that the rules need.

It is frozen to disk when Snakemake starts, and jobs read only that copy, so an edit to the config
cannot reach a job that is waiting in a queue. Every cluster job imports this module, so it uses
the standard library alone.

Each working file has a hash of what decides its content in its path. A file that users open
cannot have one, so it comes with a receipt that does.
"""

import json
import math
import os
import uuid
from dataclasses import asdict, dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any, Self

from creditsweep.base.atomic import write_text
from creditsweep.base.errors import ConfigError
from creditsweep.base.source import digest

VARIABLE = "CREDITSWEEP_RUN"  # of the environment: the path of the frozen run
WORK = "results/.work"
RECEIPTS = "results/.receipts"
SCORECARD = "results/replication/scorecard.csv"

_SECONDS_PER_THREAD = 2  # less work than this does not pay for another thread
_SLOWNESS = 4  # how much slower than the estimate a job may be


@dataclass(frozen=True)
class Load:
    """What a job is expected to take, from which its request to a scheduler follows."""

    seconds: float  # on one core
    megabytes: float = 600
    megabytes_per_thread: float = 0
    most_threads: int = 1

    @property
    def threads(self) -> int:
        """The threads that it can use. Snakemake lowers this to the cores that there are."""
        return max(1, min(self.most_threads, math.ceil(self.seconds / _SECONDS_PER_THREAD)))

    def mem_mb(self, threads: int, attempt: int) -> int:
        """The memory to ask for. Each retry doubles it."""
        return math.ceil(self.megabytes + threads * self.megabytes_per_thread) * 2 ** (attempt - 1)

    def runtime(self, threads: int, attempt: int) -> int:
        """The minutes to ask for. Each retry doubles them."""
        return math.ceil(5 + _SLOWNESS * self.seconds / threads / 60) * 2 ** (attempt - 1)


@dataclass(frozen=True)
class Part:
    """One plan of an entry, and its shards."""

    folder: str
    compiled: str  # the file that says that its model is compiled
    calibrations: list[str]  # the slugs of the entries that it starts from
    points: int
    result_bytes: int
    shard_size: int
    seconds_per_point: float
    megabytes: float
    megabytes_per_thread: float
    threaded: bool

    @property
    def shard_count(self) -> int:
        """The number of shards."""
        return math.ceil(self.points / self.shard_size)

    @property
    def shards(self) -> list[str]:
        """The shards' files, in order."""
        starts = range(0, self.points, self.shard_size)
        return [f"{self.folder}/{i}-{min(i + self.shard_size, self.points)}.shard" for i in starts]

    def solving(self, points: int) -> Load:
        """The load of solving some points."""
        seconds, threads = points * self.seconds_per_point, min(points, 64) if self.threaded else 1
        return Load(seconds, self.megabytes, self.megabytes_per_thread, threads)

    @property
    def collecting(self) -> Load:
        """The load of copying all shards, and of solving one again if it is damaged."""
        seconds = self.result_bytes / 2e8 + self.shard_size * self.seconds_per_point
        return Load(seconds, self.megabytes, self.megabytes_per_thread)


@dataclass(frozen=True)
class Result:
    """One named entry of the config."""

    name: str
    slug: str  # the name as it appears in working paths and commands
    section: str
    key: str
    reference: str | None  # of its model, if it has just one
    parts: list[Part]
    options: dict[str, Any]
    figures: dict[str, Any]  # key, formats, dpi and choices; empty if none are drawn

    @property
    def folder(self) -> str:
        """Where its working files are."""
        return f"{WORK}/entries/{self.slug}"

    @property
    def evaluations(self) -> int:
        """How often its points are solved, which for a calibration is only a rough count."""
        if self.section != "calibrations":
            return 1
        return self.options["evaluations"] + 60 * len(self.options["free"])

    @property
    def dataset(self) -> str:
        """The file that users open."""
        return f"results/{self.name}.nc"

    @property
    def published(self) -> str:
        """The receipt of the dataset. It holds the counts by status and any warning."""
        return f"{RECEIPTS}/entries/{self.slug}/published.{self.key}"

    @property
    def gallery(self) -> str:
        """The folder of its figures."""
        return f"results/figures/{self.name}"

    @property
    def drawn(self) -> str:
        """The receipt of the figures. It holds their captions."""
        return f"{RECEIPTS}/entries/{self.slug}/drawn.{self.figures['key']}"


@dataclass(frozen=True)
class Paper:
    """A model's published results and its paper's figures."""

    name: str
    slug: str
    reference: str
    compiled: str
    source_hash: str
    scores_key: str | None  # if it is in the scorecard
    figures: dict[str, Any]  # key, formats and dpi; empty if none are drawn

    @property
    def folder(self) -> str:
        """Where its working files are."""
        return f"{WORK}/papers/{self.slug}"

    @property
    def solved(self) -> str:
        """The folder of the sweeps behind its figures and scores."""
        return f"{self.folder}/{self.source_hash}"

    @property
    def scores(self) -> str:
        """Its rows of the scorecard."""
        return f"{self.folder}/{self.scores_key}.json"

    @property
    def gallery(self) -> str:
        """The folder of its figures."""
        return f"results/papers/{self.slug}"

    @property
    def drawn(self) -> str:
        """The receipt of the figures. It holds their captions."""
        return f"{RECEIPTS}/papers/{self.slug}/drawn.{self.figures['key']}"


@dataclass(frozen=True)
class Run:
    """Everything that a config asks for."""

    results: dict[str, Result]  # by slug
    papers: dict[str, Paper]  # by slug
    models: dict[str, list[str]]  # the reference and the cache mark behind each `compiled` file
    scorecard: str  # its receipt
    replicates: bool  # whether the default target includes the scorecard
    writer: str  # a hash of the code that writes result files
    notes: list[str]
    # What the plan rule writes in each part's folder. It can be large, so it is stored apart.
    orders: dict[str, Any] = field(default_factory=dict, repr=False)

    @cached_property
    def parts(self) -> dict[str, Part]:
        """Every part, by its folder."""
        return {part.folder: part for result in self.results.values() for part in result.parts}

    @property
    def galleries(self) -> list[Result | Paper]:
        """All that has figures."""
        every: list[Result | Paper] = [*self.results.values(), *self.papers.values()]
        return [item for item in every if item.figures]

    def collected(self, part: Part) -> str:
        """A part's points in one file."""
        return f"{part.folder}/collected.{self.writer}.nc"

    def finished(self, result: Result) -> str:
        """The working file that becomes a result's dataset."""
        if result.section in ("sweeps", "policies"):
            return self.collected(result.parts[0])
        step = "calibrated" if result.section == "calibrations" else "analysed"
        return f"{result.folder}/{step}.{result.key}.nc"

    @cached_property
    def path(self) -> str:
        """Where the frozen copy is."""
        return f"{WORK}/runs/{digest(self._json)}.json"

    def freeze(self) -> None:
        """Write the copy that jobs read."""
        write_text(Path(self.path).with_suffix(".orders"), json.dumps(self.orders))
        write_text(Path(self.path), self._json)

    @classmethod
    def frozen(cls) -> Self:
        """The run that this job belongs to, without its orders."""
        data = json.loads(_frozen_path().read_text())
        for slug, result in data["results"].items():
            result["parts"] = [Part(**part) for part in result["parts"]]
            data["results"][slug] = Result(**result)
        data["papers"] = {slug: Paper(**paper) for slug, paper in data["papers"].items()}
        return cls(**data)

    @cached_property
    def _json(self) -> str:
        names = self.__dataclass_fields__.keys() - {"orders"}
        return json.dumps({name: getattr(self, name) for name in sorted(names)}, default=asdict)


def frozen_order(folder: str) -> dict[str, Any]:
    """What the plan rule is to write in a part's folder."""
    return json.loads(_frozen_path().with_suffix(".orders").read_text())[folder]


def if_stale(output: str, receipt: str) -> list[str]:
    """A brand-new input for the rule of an output that belongs to another config, or none.

    Without it, Snakemake would call such an output up to date when asked for it by name.
    """
    if not os.path.exists(output) or os.path.exists(receipt):
        return []
    write_text(Path(stamp := f"{WORK}/stale"), uuid.uuid4().hex)
    return [stamp]


def withdraw_receipts(receipt: str) -> None:
    """Delete the receipts of every version of an output, before that output changes."""
    path = Path(receipt)
    for old in path.parent.glob(f"{path.stem}.*"):
        old.unlink(missing_ok=True)


def _frozen_path() -> Path:
    if not (path := Path(os.environ.get(VARIABLE, ""))).is_file():
        raise ConfigError("the run was not frozen. Start it with snakemake, without --no-hooks.")
    return path
