"""Trying a user's Python function once, before a run."""

import time
from contextvars import copy_context
from dataclasses import replace

import numpy as np

from creditsweep.base.errors import ConfigError
from creditsweep.own.watch import LISTENER, STOPPED, Note, Stopped
from creditsweep.sweeps.plan import Plan
from creditsweep.sweeps.problem import Problem

_PATIENCE_SECONDS = 20


def try_one_point(plan: Plan) -> list[str]:
    """Solve a point of a plan's Python model, and return what the user should know of it.

    Raises a `ConfigError` if what the function returns does not fit its declaration. If the first
    point has no result, the middle one and the last are tried. Other models are left alone.
    """
    if not plan.reference.endswith(".py"):
        return []
    problem = Problem(
        plan.reference, replace(plan.problem.setup, outputs=()), plan.problem.constants
    )
    notes: list[Note] = []
    context, deadline = copy_context(), time.monotonic() + _PATIENCE_SECONDS
    context.run(LISTENER.set, notes.append)
    context.run(STOPPED.set, lambda: time.monotonic() > deadline)
    try:
        for position in dict.fromkeys([0, plan.points // 2, plan.points - 1]):
            solved = context.run(problem.solve, plan.columns(np.array([position])), 1)
            for note in notes:
                if note.kind == "mistake":
                    raise ConfigError(note.text, "model")
            if not solved["status"][0]:
                break
    except Stopped:
        return [f"a point takes over {_PATIENCE_SECONDS} s, so its outputs were not checked."]
    return list({note[:2]: note.text for note in notes}.values())
