"""The keys of a config file."""

import re
import unicodedata
from collections.abc import Iterator
from typing import Annotated, Any

from pydantic import Field

from creditsweep.analysis import calibration, comparison, policy, sensitivity, sweep
from creditsweep.base.errors import ConfigError, quoted
from creditsweep.inputs.shapes import Integer, Number, OneOrMore, Shape
from creditsweep.presentation.figures.settings import Choices, Style

_NAME_BYTES = 150
Models = Annotated[list[str], OneOrMore]


class _Drawn(Shape):
    figures: Style = Field(Style(), description="This entry's own settings for figures.")


class _Sharded(_Drawn):
    shard_size: Annotated[Integer, Field(ge=1)] | None = Field(
        None, description="Points a job. By default, it follows from `shard_seconds`."
    )


class Sweep(sweep.Request, _Sharded):
    """A model at many points."""

    figures: Choices = Field(Choices(), description="What this entry's figures show.")


class Policy(policy.Request, _Sharded):
    """The best setting of some instruments, at every point of a sweep."""

    figures: Choices = Field(Choices(), description="What this entry's figures show.")


class Sensitivity(sensitivity.Request, _Sharded):
    """Which parameters drive some quantities."""


class Calibration(calibration.Request, _Drawn):
    """The parameters that best fit some targets."""


class Comparison(comparison.Request, _Sharded):
    """Models side by side as regulation tightens."""


class Config(Shape):
    """What to compute. Each named entry leaves `results/<name>.nc` and its figures."""

    sweeps: dict[str, Sweep] = Field({})
    policies: dict[str, Policy] = Field({})
    sensitivities: dict[str, Sensitivity] = Field({})
    calibrations: dict[str, Calibration] = Field({})
    comparisons: dict[str, Comparison] = Field({})
    replicate: Models = Field([], description="The models in the scorecard, or 'all'.")
    paper_figures: Models = Field([], description="The models whose papers' figures to draw.")
    figures: Style = Style()
    shard_seconds: Annotated[Number, Field(gt=0, allow_inf_nan=False)] = Field(
        60, description="The work to put in one job, in seconds on one core."
    )

    def entries(self) -> Iterator[tuple[str, str, Any]]:
        """The section, name and keys of every entry. Calibrations, which others use, are first."""
        seen: dict[str, str] = {}
        for section in ("calibrations", "sweeps", "policies", "sensitivities", "comparisons"):
            for name, entry in getattr(self, section).items():
                if problem := _name_problem(name):
                    raise ConfigError(f"{quoted(name)} names files, so {problem}", section, name)
                if other := seen.get(folded := unicodedata.normalize("NFKC", name).casefold()):
                    raise ConfigError(
                        f"{other} would have the same file. Rename one.", section, name
                    )
                seen[folded] = f"{section}.{name}"
                yield section, name, entry


def _name_problem(name: str) -> str | None:
    if found := re.search(r"[/\\{}]|<\w+>|<!", name):  # which Snakemake or its report would act on
        return f"it cannot hold '{found[0]}'. Rename it."
    if not name or name != name.strip() or name.startswith(".") or not name.isprintable():
        return "it must be printable, with no dot first and no space at either end. Rename it."
    if len(name.encode()) > _NAME_BYTES:
        return f"it has a limit of {_NAME_BYTES} bytes. Shorten it."
    return None
