"""A sweep: the model at many points."""

from creditsweep.analysis.study import Paired, Study, plan_of
from creditsweep.entries.context import Context
from creditsweep.entries.entry import Entry


class Request(Paired, Entry):
    """A model at many points."""


def prepare(request: Request, context: Context) -> Study:
    """Check a request. Its one plan is the answer."""
    return Study([plan_of(request, context)])
