"""A run: the config once it is checked, as the jobs and the files that the rules need.

It is frozen to disk before the first job, and jobs read only that copy, so an edit to the config
cannot reach a job that is waiting in a queue. Every cluster job imports this module, so it uses
no numerical library.

Each working file has a hash of what decides its content in its path. A file that users open
cannot have one, so it comes with a receipt that does.
"""

import json
import math
import os
from dataclasses import asdict, dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any, Self

from creditsweep.base.atomic import write_json, write_text
from creditsweep.base.errors import ConfigError
from creditsweep.base.source import cache_folder, digest
from creditsweep.pipeline.load import SLOWNESS, Load

VARIABLE = "CREDITSWEEP_RUN"  # of the environment: the path of the frozen run
WORK = "results/.work"  # which may be a link to another file system
STAGED = "results/.staged"  # finished files, from where a rename puts them in place
RECEIPTS = "results/.receipts"
SCORECARD = "results/replication/scorecard.csv"
INDEX = "results/index.html"
LARGE_BYTES = 3 * 10**8  # from this size on, a result takes the place of its shards


@dataclass(frozen=True)
class Part:
    """One plan of an entry, and its shards."""

    folder: str  # whose name is the plan's basis, a hyphen and its key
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
    def plan(self) -> str:
        """The file of its plan."""
        return f"{self.folder}/plan.json"

    @property
    def shard_count(self) -> int:
        """The number of jobs that solve it."""
        return math.ceil(self.points / self.shard_size)

    @property
    def shards(self) -> list[str]:
        """The shards' files, in order. A large result of one job is solved straight into place."""
        if self.shard_count == 1 and self.result_bytes > LARGE_BYTES:
            return []
        starts = range(0, self.points, self.shard_size)
        return [f"{self.folder}/{i}-{min(i + self.shard_size, self.points)}.shard" for i in starts]

    @property
    def relatives(self) -> list[Path]:
        """The folders of any entry, past or present, whose points it could reuse. Newest first."""
        basis = Path(self.folder).name.partition("-")[0]
        plans = Path(WORK).glob(f"entries/*/{basis}-*/plan.json")
        return [plan.parent for plan in sorted(plans, key=os.path.getmtime, reverse=True)]

    def solving(self, points: int) -> Load:
        """The load of solving some points."""
        seconds, threads = points * self.seconds_per_point, min(points, 64) if self.threaded else 1
        return Load(seconds, self.megabytes, self.megabytes_per_thread, threads)

    @property
    def collecting(self) -> Load:
        """The load of writing its file, with time to solve a shard again if that is damaged."""
        if not self.shards:
            return self.solving(self.points)
        spare = 5 + SLOWNESS * self.shard_size * self.seconds_per_point / 60
        return Load(self.result_bytes / 2e8, self.megabytes, self.megabytes_per_thread, 1, spare)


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
    figures: dict[str, Any]  # key, formats, dpi and choices; no formats if none are drawn
    origin: str  # the config files that have it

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
    def page(self) -> str:
        """Its page."""
        return f"results/pages/{self.name}.html"

    @property
    def shown(self) -> str:
        """The receipt of the figures and the page: a folder with a card and previews."""
        return f"{RECEIPTS}/entries/{self.slug}/shown.{self.figures['key']}"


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
    def shown(self) -> str:
        """The receipt of the figures: a folder with a card and previews."""
        return f"{RECEIPTS}/papers/{self.slug}/shown.{self.figures['key']}"


@dataclass(frozen=True)
class Run:
    """Everything that a config asks for."""

    results: dict[str, Result]  # by slug
    papers: dict[str, Paper]  # by slug
    models: dict[str, list[str]]  # the reference and the cache mark behind each `compiled` file
    replicates: bool  # whether the default target includes the scorecard
    writer: str  # a hash of the code that writes result files
    presenter: str  # and of the code that shows them
    inputs: list[str]  # the user's files that it reads
    notes: list[str]
    # What the plan rule writes in each part's folder. It can be large, so it is stored apart.
    orders: dict[str, Any] = field(default_factory=dict, repr=False)

    @cached_property
    def parts(self) -> dict[str, Part]:
        """Every part, by its folder."""
        return {part.folder: part for result in self.results.values() for part in result.parts}

    @property
    def galleries(self) -> list[Result | Paper]:
        """All that is shown."""
        return [*self.results.values(), *(paper for paper in self.papers.values() if paper.figures)]

    @property
    def scores(self) -> list[str]:
        """The files that make up the scorecard."""
        return [paper.scores for paper in self.papers.values() if paper.scores_key]

    @property
    def scored(self) -> str:
        """The receipt of the scorecard. It holds the rows."""
        return f"{RECEIPTS}/scorecard.{digest(self.scores)}"

    @property
    def listed(self) -> list[str]:
        """The receipts of what the index lists."""
        return [item.shown for item in self.galleries] + [self.scored] * self.replicates

    @property
    def indexed(self) -> str:
        """The receipt of the index."""
        return f"{RECEIPTS}/index.{digest(self.listed, self.presenter)}"

    @property
    def receipts(self) -> dict[str, str]:
        """Each file that users open and a rule declares, with its receipt."""
        receipts = {SCORECARD: self.scored, INDEX: self.indexed}
        for result in self.results.values():
            receipts |= {result.dataset: result.published, result.page: result.shown}
        return receipts

    def part(self, names: Any) -> Part:
        """The part that a job's wildcards name."""
        return self.parts[f"{WORK}/entries/{names.slug}/{names.key}"]

    def collected(self, part: Part) -> str:
        """A part's points in one file."""
        return f"{part.folder.replace(f'{WORK}/entries', STAGED)}/collected.{self.writer}.nc"

    def finished(self, result: Result) -> str:
        """The staged file that becomes a result's dataset."""
        if result.section in ("sweeps", "policies"):
            return self.collected(result.parts[0])
        step = "calibrated" if result.section == "calibrations" else "analysed"
        return f"{STAGED}/{result.slug}/{step}.{result.key}.nc"

    def needs_compiling(self, compiled: str) -> bool:
        """Whether the model behind a `compiled` file has kernels that are not in the cache."""
        reference, mark = self.models[compiled]
        # A user's Python function has no kernels of ours, and may hang or crash at any point.
        return not reference.endswith(".py") and not os.path.exists(cache_folder() / mark)

    def load(self, step: str, names: Any) -> Load:
        """The load of a job, from its step and its wildcards."""
        match step:
            case "solve" | "collect":
                part = self.part(names)
                if step == "collect":
                    return part.collecting
                return part.solving(int(names.stop) - int(names.start))
            case "calibrate":
                result = self.results[names.slug]
                return result.parts[0].solving(result.evaluations)
            case "analyse":
                size = sum(p.result_bytes + 1000 * p.points for p in self.results[names.slug].parts)
                return Load(1 + size / 1e7, 600 + size / 5e5, spare_minutes=9 + size / 1.5e7)
            case "compile" | "score" | "draw_paper":
                return Load(6, megabytes=1500, spare_minutes=12.5)
            case "present":  # a lone entry saves its figures side by side
                return Load(3, most_threads=2 if len(self.results) == 1 else 1)
        return Load(0)

    @cached_property
    def path(self) -> str:
        """Where the frozen copy is."""
        return f"{WORK}/runs/{digest(self._json)}.json"

    def freeze(self) -> None:
        """Write the copy that jobs read."""
        write_json(Path(self.path).with_suffix(".orders"), self.orders)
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


def _frozen_path() -> Path:
    if not (path := Path(os.environ.get(VARIABLE, ""))).is_file():
        raise ConfigError(f"the run's plan in {WORK} is gone. Run the workflow again.")
    return path
