"""The `creditsweep` command. Each subcommand imports what it needs, so that help is instant."""

import argparse
import gc
import os
import re
import shutil
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

from creditsweep import __version__
from creditsweep.base.errors import ConfigError, under

if TYPE_CHECKING:
    from creditsweep.pipeline.run import Run
    from creditsweep.pipeline.sources import Source

_PACKAGE = Path(__file__).resolve().parent
# A wheel carries the workflow inside the package. In a checkout it is at the top.
HOME = _PACKAGE / "_workflow" if (_PACKAGE / "_workflow").is_dir() else _PACKAGE.parents[1]
_CONFIG = "config.yaml"


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a subcommand, and return the exit code."""
    arguments = list(sys.argv[1:] if arguments is None else arguments)
    try:
        if arguments[:1] == ["run"] and not {"-h", "--help"} & set(arguments):
            return 0 if _run(arguments[1:]) else 1
        options = _parser().parse_args(arguments)
        options.command(options)
    except BrokenPipeError:  # the reader, such as `head`, has seen enough
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except KeyboardInterrupt:
        return 130
    except (ConfigError, OSError) as error:
        print(f"creditsweep: {error}", file=sys.stderr)
        return 1
    return 0


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        "creditsweep", description="Sweep models of bank lending over shocks and regulation."
    )
    parser.add_argument("--version", action="version", version=f"creditsweep {__version__}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")

    def add(name: str, command: object, text: str, config: bool = False) -> argparse.ArgumentParser:
        own = commands.add_parser(name, help=text, description=text[0].upper() + text[1:] + ".")
        own.set_defaults(command=command)
        if config:
            own.add_argument("config", nargs="?", metavar="CONFIG")
        return own

    init = add("init", _init, "write a starter config", config=True)
    init.add_argument("--profiles", action="store_true", help="copy the cluster profiles too")
    add("check", _check, "check a config and estimate its size and time", config=True)
    run = add("run", None, "run the workflow here; other arguments go to Snakemake", config=True)
    run.add_argument("--cores", metavar="N", help="the cores to use (default: all)")
    describe = add("describe", _describe, "list a model's parameters, presets, outputs, statuses")
    describe.add_argument("model", nargs="?", metavar="MODEL", help="a name, or a .py or .mod file")
    describe.add_argument("--json", action="store_true", help="print JSON")
    explore = add("explore", _explore, "write a result's page: findings, explorer and figures")
    explore.add_argument("result", type=Path, metavar="RESULT", help="a .nc file")
    explore.add_argument("html", type=Path, nargs="?", metavar="HTML", help="default: NAME.html")
    export = add("export", _export, "write a result, or a slice of it, as a table")
    export.add_argument("result", type=Path, metavar="RESULT", help="a .nc file")
    formats = ".csv, .xlsx, .dta or .tex; by default, the terminal"
    export.add_argument("file", type=Path, nargs="?", metavar="FILE", help=formats)
    export.add_argument(
        "--summary", action="store_true", help="a sample's statistics, not its draws"
    )
    export.add_argument("--outputs", nargs="+", default=[], metavar="NAME", help="the columns")
    export.add_argument(
        "--at",
        nargs="+",
        action="extend",
        default=[],
        metavar="DIMENSION=LABEL",
        help="keep only these labels; repeat a dimension to keep several",
    )
    clean = add("clean", _clean, "delete the shards that a config does not use", config=True)
    clean.add_argument("-n", "--dry-run", action="store_true", help="only say how much")
    return parser


def _run(arguments: list[str]) -> bool:
    from creditsweep.pipeline import standby

    # Snakemake takes a second to import, and only then parses its flags. A wrong guess costs time.
    if not re.search(r"(c|cores)[ =]?1\b|(^| )(-n|--dry)", " ".join(arguments)):
        standby.get_ready()
    gc.set_threshold(100_000)
    from creditsweep.pipeline.arguments import run

    return run(arguments, HOME / "Snakefile")


def _planned(config: str | None) -> tuple[Path, "Source", "Run"]:
    from creditsweep.pipeline.planning import plan_run
    from creditsweep.pipeline.sources import Source, usual_config

    if not (path := Path(config) if config else usual_config(Path())):
        raise ConfigError(f"there is no {_CONFIG} here. `creditsweep init` writes one.")
    return path, (source := Source([path])), plan_run(source)


def _init(options: argparse.Namespace) -> None:
    options.config = options.config or _CONFIG
    copies = {Path(options.config): HOME / "examples" / "starter.yaml"}
    if options.profiles:
        shipped = (
            path for path in (HOME / "profiles").glob("*/*") if path.parent.name != "default"
        )
        copies |= {path.relative_to(HOME): path for path in sorted(shipped)}
    if all(path.exists() for path in copies):
        raise ConfigError(f"'{options.config}' exists, and is kept. Give another file's name.")
    for path, original in copies.items():
        if path.exists():
            print(f"Kept {path}")
            continue
        path.parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(original, path)
        if path.suffix == ".sh":
            path.chmod(0o755)
        print(f"Wrote {path}")
    own = "" if options.config == _CONFIG else f" {options.config}"
    print(f"Next: creditsweep run{own} --cores 2")


def _check(options: argparse.Namespace) -> None:
    from creditsweep.pipeline.progress import duration, size
    from creditsweep.pipeline.receipts import refuse_foreign
    from creditsweep.presentation.describe import aligned
    from creditsweep.sweeps.plan import Plan
    from creditsweep.sweeps.trial import try_one_point

    path, source, run = _planned(options.config)
    refuse_foreign(run)
    rows = [["Entry", "Points", "Shards", "File size", "Time on one core"]]
    notes: dict[str, str] = {}
    for result in run.results.values():
        parts, times = result.parts, result.evaluations
        points, shards = times * sum(p.points for p in parts), sum(p.shard_count for p in parts)
        seconds = times * sum(part.points * part.seconds_per_point for part in parts)
        space = size(sum(part.result_bytes for part in parts))
        rows.append([result.name, f"{points:,}", f"{shards:,}", space, duration(seconds)])
        for plan in (Plan.from_dict(run.orders[part.folder]["plan"]) for part in parts):
            with source.blamed(), under(result.section, result.name):
                said = (*plan.model.notes, *try_one_point(plan))
            notes |= {text: f"{result.name}: {text}" for text in said if text not in notes}
    print(f"{path} is valid.", *aligned(rows, 100) if run.results else (), sep="\n")
    print("Times are rough, and leave out compiling and figures. Shards take the space once more.")
    for note in (*notes.values(), *run.notes):
        print(f"Note: {note}")


def _describe(options: argparse.Namespace) -> None:
    from creditsweep.models import NAMES
    from creditsweep.presentation import describe
    from creditsweep.storage.layout import to_json

    width = shutil.get_terminal_size((110, 24)).columns
    if options.model:
        found = describe.description(options.model)
        print(to_json(found, indent=2) if options.json else describe.as_text(found, width))
    elif options.json:
        print(to_json({name: describe.description(name) for name in NAMES}, indent=2))
    else:
        models = map(describe.description, NAMES)
        print(*describe.aligned([[m["name"], m["question"]] for m in models], width), sep="\n")
        print("`creditsweep describe MODEL` lists a model's parameters, outputs and statuses.")


def _explore(options: argparse.Namespace) -> None:
    from creditsweep.pipeline.protection import refuse_to_replace
    from creditsweep.presentation.pages import explore
    from creditsweep.storage.stored import open_result

    file = options.html or Path(f"{options.result.stem}.html")
    if file.suffix.lower() not in (".html", ".htm"):
        raise ConfigError(f"'{file}' would be a web page. Name a .html file.")
    refuse_to_replace(file, options.result)
    with open_result(options.result) as result, _about(options.result):
        explore(result).save(file)
    print(f"Open {file}")


def _export(options: argparse.Namespace) -> None:
    from creditsweep.pipeline.protection import refuse_to_replace
    from creditsweep.presentation.export import export
    from creditsweep.storage.stored import open_result

    at: dict[str, list[str]] = {}
    for setting in options.at:
        dim, equals, label = setting.partition("=")
        if not equals:
            raise ConfigError(f"expected DIMENSION=LABEL, but found '{setting}'.", "--at")
        at.setdefault(dim, []).append(label)
    if options.file:
        refuse_to_replace(options.file, options.result)
    with open_result(options.result) as result, _about(options.result):
        export(result, options.file, options.outputs, at, options.summary)


@contextmanager
def _about(result: Path) -> Iterator[None]:
    try:
        yield
    except ConfigError as error:
        error.place = str(result)
        raise


def _clean(options: argparse.Namespace) -> None:
    from creditsweep.pipeline.cleaning import delete, refuse_if_running, unused
    from creditsweep.pipeline.progress import size

    files = unused(_planned(options.config)[2])
    amount = f"{len(files):,} working files ({size(sum(f.stat().st_size for f in files))})"
    if not options.dry_run:
        refuse_if_running()
        delete(files)
    print(f"{'Would delete' if options.dry_run else 'Deleted'} {amount}. Results and figures stay.")
