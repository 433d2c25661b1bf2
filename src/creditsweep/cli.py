"""The `creditsweep` command. Each subcommand imports what it needs, so that help is instant."""

import argparse
import os
import shutil
import sys
from collections.abc import Sequence
from pathlib import Path

from creditsweep import __version__
from creditsweep.base.errors import ConfigError

_PACKAGE = Path(__file__).resolve().parent
# A wheel carries the workflow inside the package. In a checkout it is at the top.
HOME = _PACKAGE / "_workflow" if (_PACKAGE / "_workflow").is_dir() else _PACKAGE.parents[1]
_CONFIG = "config.yaml"
_TAKE_A_FILE = ("--profile", "--workflow-profile", "--report-metadata")
_SET_CORES = ("-c", "--cores", "-j", "--jobs", "--profile")


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a subcommand, and return the exit code."""
    arguments = list(sys.argv[1:] if arguments is None else arguments)
    try:
        if arguments[:1] == ["run"] and not {"-h", "--help"} & set(arguments):
            _run(arguments[1:])
        options = _parser().parse_args(arguments)
        options.command(options)
    except BrokenPipeError:  # the reader, such as `head`, has seen enough
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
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
            own.add_argument("config", nargs="?", default=_CONFIG, metavar="CONFIG")
        return own

    init = add("init", _init, "write a starter config", config=True)
    init.add_argument("--profiles", action="store_true", help="copy the cluster profiles too")
    add("check", _check, "check a config and estimate its size and time", config=True)
    run = add("run", None, "run the workflow here; other arguments go to Snakemake", config=True)
    run.add_argument("--cores", metavar="N", help="the cores to use (default: all)")
    describe = add("describe", _describe, "list a model's parameters, presets, outputs, statuses")
    describe.add_argument("model", nargs="?", metavar="MODEL", help="a name, or a .py file")
    describe.add_argument("--json", action="store_true", help="print JSON")
    export = add("export", _export, "write a result, or a slice of it, as a tidy CSV file")
    export.add_argument("result", type=Path, metavar="RESULT", help="a .nc file")
    export.add_argument("csv", type=Path, nargs="?", metavar="CSV", help="by default, the terminal")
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


def _existing(config: str) -> Path:
    if config == _CONFIG and not os.path.exists(config):
        raise ConfigError(f"there is no {config} here. `creditsweep init` writes one.")
    return Path(config)


def _run(arguments: list[str]) -> None:
    from creditsweep.pipeline.launch import CONFIG_VARIABLE

    config = _CONFIG
    for i, (before, argument) in enumerate(zip(["", *arguments], arguments, strict=False)):
        looks_like_one = argument.lower().endswith((".yaml", ".yml", ".json")) or (
            i == 0 and os.path.isfile(argument) and Path(argument).parts[0] != "results"
        )
        if looks_like_one and before not in _TAKE_A_FILE and not argument.startswith("-"):
            config = argument
            del arguments[i - (before == "--configfile") : i + 1]
            break
    if not any(argument.startswith("--configfile") for argument in arguments):
        os.environ[CONFIG_VARIABLE] = str(_existing(config).absolute())
    if not any(a.startswith(_SET_CORES) for a in arguments):
        arguments += ["--cores", "all"]
    snakemake = [sys.executable, "-Pm", "snakemake", *arguments]
    os.execv(sys.executable, [*snakemake, "--snakefile", str(HOME / "Snakefile")])


def _init(options: argparse.Namespace) -> None:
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
    from creditsweep.pipeline.config import Source
    from creditsweep.pipeline.planning import plan_run
    from creditsweep.pipeline.progress import duration
    from creditsweep.presentation.describe import aligned

    run = plan_run(Source([_existing(options.config)]))
    rows = [["Entry", "Points", "Shards", "File size", "Time on one core"]]
    for result in run.results.values():
        points, size = (
            sum(getattr(p, n) for p in result.parts) for n in ("points", "result_bytes")
        )
        shards = sum(part.shard_count for part in result.parts)
        seconds = result.evaluations * sum(p.points * p.seconds_per_point for p in result.parts)
        cells = (f"{points * result.evaluations:,}", f"{shards:,}", _size(size), duration(seconds))
        rows.append([result.name, *cells])
    print(f"{options.config} is valid.", *aligned(rows, 100) if run.results else (), sep="\n")
    print("Times are rough, and leave out compiling and figures. Shards take the space once more.")
    for note in run.notes:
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


def _export(options: argparse.Namespace) -> None:
    from creditsweep.presentation import export
    from creditsweep.storage.stored import open_result

    at: dict[str, list[str]] = {}
    for setting in options.at:
        dim, equals, label = setting.partition("=")
        if not equals:
            raise ConfigError(f"expected DIMENSION=LABEL, but found '{setting}'.", "--at")
        at.setdefault(dim, []).append(label)
    if options.csv and options.csv.suffix.lower() == ".nc":
        raise ConfigError(f"'{options.csv}' would be replaced by a table. Name a .csv file.")
    with open_result(options.result) as result:
        try:
            export.export(result, options.csv, options.outputs, at)
        except ConfigError as error:
            error.place = str(options.result)
            raise


def _clean(options: argparse.Namespace) -> None:
    from creditsweep.pipeline.cleaning import delete, unused
    from creditsweep.pipeline.config import Source
    from creditsweep.pipeline.planning import plan_run

    files = unused(plan_run(Source([_existing(options.config)])))
    amount = f"{len(files):,} working files ({_size(sum(f.stat().st_size for f in files))})"
    if not options.dry_run:
        delete(files)
    print(f"{'Would delete' if options.dry_run else 'Deleted'} {amount}. Results and figures stay.")


def _size(count: int) -> str:
    unit = max(1, min(4, (len(str(count)) - 1) // 3))
    return f"{count / 1000**unit:,.1f} {' kMGT'[unit]}B"
