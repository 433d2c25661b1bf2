"""What we do around Snakemake's own work, in its main process.

Snakemake's `onstart` and `onsuccess` are skipped in a module, when there is nothing to do, and for
`--delete-all-output`. So a session wraps the workflow's methods, and follows its log events.
"""

import atexit
import gc
import logging
import os
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import wraps
from traceback import walk_stack
from typing import Any

from snakemake.exceptions import LockException
from snakemake.logging import logger
from snakemake.settings.enums import Quietness
from snakemake_interface_logger_plugins.common import LogEvent

from creditsweep.base.errors import ConfigError
from creditsweep.pipeline import cleaning, forcing, ledger, receipts, standby
from creditsweep.pipeline.local import use_standbys
from creditsweep.pipeline.presenting import remove_figures
from creditsweep.pipeline.progress import ERROR
from creditsweep.pipeline.protection import remember_inputs
from creditsweep.pipeline.run import Run
from creditsweep.pipeline.summary import overview, summary
from creditsweep.pipeline.terminal import Task, Terminal, cause, say

_START_SECONDS = 0.2  # that any job takes
_LONG_SECONDS = 60  # of work, from which notes are worth reading before it as well as after


@contextmanager
def plainly() -> Iterator[None]:
    """End a command with the message of a `ConfigError`. A caller of the API gets the error."""
    try:
        yield
    except ConfigError as error:
        if not any(frame.f_code.co_name == "args_to_api" for frame, _ in walk_stack(None)):
            raise
        sys.exit(f"{ERROR}{error}")


class Session(logging.Handler):
    """One run's dealings with a Snakemake workflow. As a module, it is a guest of another."""

    def __init__(self, workflow: Any, config: dict[str, Any], run: Run, is_guest: bool) -> None:
        super().__init__()
        self.workflow, self.config, self.run, self.is_guest = workflow, config, run, is_guest
        self.notes = list(run.notes)
        self._tasks: dict[int, Task] = {}
        self._jobs: dict[int, Any] = {}
        self._started: set[int] = set()
        self._causes: dict[int, list[str]] = {}
        self._errors: list[str] = []  # Snakemake's, in case no log has a cause
        self._terminal: Terminal | None = None
        self._is_quiet = self._is_interrupted = False
        for name in ("_prepare_dag", "execute", "delete_output", "create_report"):
            setattr(workflow, name, self._around(name))

    def _around(self, name: str) -> Callable[..., Any]:
        theirs, ours = getattr(self.workflow, name), getattr(self, f"_{name.strip('_')}")

        @wraps(theirs)
        def method(*arguments: Any, **keywords: Any) -> Any:
            with plainly(), ours(**keywords):
                return theirs(*arguments, **keywords)

        return method

    @contextmanager
    def _prepare_dag(self, **_: Any) -> Iterator[None]:
        yield
        dag = self.workflow.dag
        # Snakemake deletes a folder that is an output, so the receipt stands for the figures.
        for owner in self.run.galleries:
            for files in (dag.targetfiles, dag.forcefiles, dag.untilfiles, dag.omitfiles):
                if named := {f for f in files if os.path.relpath(f) == owner.gallery}:
                    files.difference_update(named)
                    files.add(owner.shown)
        self._asked = set(dag.forcefiles)
        dag.forcefiles.update(receipts.outdated(self.run))

    @contextmanager
    def _create_report(self, **_: Any) -> Iterator[None]:
        found = {"creditsweep_overview": overview(self.run)}
        for config in (self.workflow.config, self.config):  # which differ in a module
            config.update(found)
        yield

    @contextmanager
    def _delete_output(self, only_temp: bool = False, dryrun: bool = False) -> Iterator[None]:
        if not only_temp:
            jobs = self._preview(forceall=False)
            files = [file for job in jobs for file in job.output if file in self.run.receipts]
            for file in files:
                receipts.refuse_if_foreign(file)
            if not dryrun:
                cleaning.refuse_if_running()
                receipts.adopt_first_format(self.run)
                for note in filter(None, map(ledger.clear, files)):
                    say(f"Note: {note}")
                outputs = {file for job in jobs for file in job.output}
                for owner in (owner for owner in self.run.galleries if owner.shown in outputs):
                    remove_figures(owner)
                cleaning.forget(self.run, forcing.owners(self.run, jobs))
        yield

    @contextmanager
    def _execute(self, executor_plugin: Any, **_: Any) -> Iterator[None]:
        from snakemake.executors.touch import Executor as Touch

        settings, kind = self.workflow.dag_settings, executor_plugin.common_settings
        receipts.refuse_foreign(self.run)
        if kind.dryrun_exec or issubclass(executor_plugin.executor, Touch):
            self._say_notes()
            yield
            return
        if kind.non_local_exec and not self.is_guest:
            # Snakemake would hand these to every job, which fails if one is half edited by then.
            given = self.workflow.config_settings
            given.configfiles, given.config_args = [], []
        receipts.adopt_first_format(self.run)
        with self._following():
            if settings.forceall or settings.forcerun or settings.forcetargets:
                jobs = self._preview(settings.forceall)
                if owners := forcing.forced(self.run, self.workflow, jobs, self._asked):
                    cleaning.refuse_if_running()
                    cleaning.forget(self.run, owners)
            yield

    def _preview(self, forceall: bool) -> list[Any]:
        """Our jobs among those that the targets depend on."""
        self.workflow._prepare_dag(forceall=forceall, ignore_incomplete=True, lock_warn_only=True)
        self.workflow._build_dag()
        return [job for job in self.workflow.dag.jobs if forcing.step(job)]

    @contextmanager
    def _following(self) -> Iterator[None]:
        output = self.workflow.output_settings
        self._is_quiet = not (self.is_guest or output.verbose or output.printshellcmds)
        screens = [handler for handler in logger.handlers if handler.name == "DefaultStreamHandler"]
        for handler in screens if self._is_quiet else ():
            handler.addFilter(self._is_for_the_screen)
        logger.addHandler(self)
        # We need these events whatever a script has done to logging, and nobody needs them twice.
        settings = vars(logger).copy()
        vars(logger).update(disabled=False, propagate=False, isEnabledFor=logger.level.__le__)
        try:
            yield
        except LockException:
            raise ConfigError(
                f"another run is under way in this folder. {cleaning.UNLOCK}"
            ) from None
        except Exception:
            if self._terminal:
                self._finish(failed=True)
            else:
                self._is_quiet = False
            raise
        else:
            self._finish(failed=False)
            self._is_quiet = False
        finally:
            logger.removeHandler(self)
            vars(logger).update(disabled=settings["disabled"], propagate=settings["propagate"])
            del vars(logger)["isEnabledFor"]
            standby.dismiss()
            atexit.register(gc.freeze)  # a last collection of Snakemake's objects takes 0.4 s
            if self._terminal:
                self._terminal.close()
            # The scheduler leaves timers running, which would hold up the exit for a second.
            for thread in threading.enumerate():
                is_timer = isinstance(thread, threading.Timer)
                if is_timer and thread.function.__module__.startswith("snakemake"):  # type: ignore[attr-defined]
                    thread.cancel()  # type: ignore[attr-defined]

    def _is_for_the_screen(self, record: logging.LogRecord) -> bool:
        return not self._is_quiet or record.levelno == logging.WARNING

    def emit(self, record: logging.LogRecord) -> None:
        """Act on one of Snakemake's events."""
        event = getattr(record, "event", None)
        number = getattr(record, "job_id", getattr(record, "jobid", None))
        if event == LogEvent.JOB_STARTED:  # which comes before their outputs are deleted
            self._start_jobs()
        elif event in (LogEvent.JOB_FINISHED, LogEvent.JOB_ERROR) and number in self._tasks:
            self._end_job(number, failed=event == LogEvent.JOB_ERROR)
        elif record.getMessage().startswith("Terminating processes on user request"):
            self._is_interrupted = True
            # From a terminal the jobs have the signal already, and are given a moment to end.
            (timer := threading.Timer(1, standby.interrupt)).daemon = True
            timer.start()
        if record.levelno >= logging.ERROR and event != LogEvent.JOB_ERROR:
            self._errors.append(record.getMessage())
        elif event == LogEvent.JOB_ERROR and (message := getattr(record, "rule_msg", None)):
            self._errors.append(message)

    def _start_jobs(self) -> None:
        terminal = self._terminal or self._begin()
        for group in self.workflow.scheduler.running:
            for job in group.jobs if group.is_group() else [group]:
                if job.jobid in self._tasks and job.jobid not in self._started:
                    self._started.add(job.jobid)
                    files = (file for file in job.output if file in self.run.receipts)
                    self.notes += filter(None, (receipts.make_room(self.run, f) for f in files))
                    terminal.started(self._tasks[job.jobid])

    def _begin(self) -> Terminal:
        self._jobs = {j.jobid: j for j in self.workflow.dag.needrun_jobs() if forcing.step(j)}
        self._tasks = {number: self._task(job) for number, job in self._jobs.items()}
        shows_progress = self._is_quiet and bool(self._tasks) and self._speaks()
        self._terminal = Terminal(list(self._tasks.values()), shows_progress)
        self.run.freeze()
        remember_inputs(self.run)
        if not self.workflow.output_settings.printshellcmds:
            cores = self.workflow.resource_settings.cores or 1
            use_standbys(self.run, list(self._jobs.values()), cores)
        if sum(task.seconds for task in self._tasks.values()) > _LONG_SECONDS:
            self._say_notes()
        return self._terminal

    def _task(self, job: Any) -> Task:
        seconds = self.run.load(step := forcing.step(job), job.wildcards).seconds
        if step == "compile" and not self.run.needs_compiling(job.output[0]):
            seconds = 0
        owner = forcing.owner(self.run, job)
        name = owner.name if owner else job.wildcards.get("slug", step.removeprefix("write_"))
        reports = step in ("solve", "collect", "calibrate")
        return Task(name, job.message, str(job.log[0]), _START_SECONDS + seconds, reports)

    def _end_job(self, number: int, failed: bool) -> None:
        assert self._terminal
        self._terminal.ended(task := self._tasks[number])
        self._started.discard(number)
        self._causes.pop(number, None)
        if failed:
            self._causes[number] = cause(task)
        elif forcing.step(self._jobs[number]) == "publish":
            ledger.confirm(self._jobs[number].output[1])  # which Snakemake has just touched

    def _finish(self, failed: bool) -> None:
        if self._terminal:
            self._terminal.close()
        wanted = {str(file) for job in self.workflow.dag.jobs for file in job.output}
        if not (failed or self._speaks()):
            return
        if self._is_quiet and not self._terminal:
            why = "all is up to date" if wanted else "name a target, such as `all`"
            say(f"Nothing to be done: {why}.")
        lines, pages = summary(self.run, wanted)
        for line in [*lines, ""]:
            say(line)
        self._say_notes()
        for page in pages[:3]:
            say(f"Open {page}")
        if self._is_interrupted:
            say(f"{ERROR}interrupted. Run it again to go on.")
            return
        if failed and self._is_quiet:
            logs = ", ".join(map(os.path.relpath, self.workflow.logger_manager.get_logfile()))
            say(f"The run did not finish. Snakemake's own messages are in {logs}")
        if failed:
            causes = dict.fromkeys(tuple(lines) for lines in self._causes.values() if lines)
            for lines_of_one in list(causes)[-3:] or self._other_causes():
                for line in lines_of_one:
                    say(line)

    def _other_causes(self) -> list[tuple[str, ...]]:
        """For jobs that left no word, as when they are killed."""
        silent = [self._tasks[number].title for number in self._causes][-3:]
        said = [tuple(error.splitlines()[-4:]) for error in self._errors[:1] if self._is_quiet]
        ours = [(f"{ERROR}{title} was stopped, perhaps for memory or time.",) for title in silent]
        return [*said, *ours] or [(f"{ERROR}stopped. Run it again to go on.",)]

    def _speaks(self) -> bool:
        return Quietness.ALL not in (self.workflow.output_settings.quiet or ())

    def _say_notes(self) -> None:
        for note in self.notes:
            say(f"Note: {note}")
