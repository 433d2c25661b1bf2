"""What a config entry asks for, once it is checked."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from pydantic import Field

from creditsweep.analysis import effects
from creditsweep.base.errors import ConfigError
from creditsweep.entries.context import Context
from creditsweep.entries.entry import Entry
from creditsweep.entries.resolve import check_size, resolve
from creditsweep.inputs.shapes import ByName, Shape
from creditsweep.sweeps.plan import Plan
from creditsweep.sweeps.quantities import Checked, outputs_in, refuse_effect


class Paired(Shape):
    """The key of an entry whose outputs may be set against a baseline."""

    baseline: ByName = Field(
        {}, description="Values or a preset to compare each point with. Outputs gain effects."
    )


@dataclass(frozen=True)
class Study:
    """The plans to solve, and the rest of the request as data that JSON can hold."""

    plans: list[Plan]
    options: Mapping[str, Any] = field(default_factory=dict)


def plan_of(request: Shape, context: Context, chosen: Collection[str] = (), **keys: Any) -> Plan:
    """Resolve those keys of a request that a sweep has, and any further `keys`."""
    own = {key: value for key, value in request if key in Entry.model_fields}
    entry = Entry.parse({**own, **keys})
    if isinstance(request, Paired) and request.baseline:
        plan = effects.against(request.baseline, entry, context, chosen)
        check_size(plan)
        return plan
    try:
        return resolve(entry, context, chosen)
    except ConfigError as error:
        if error.key == ("outputs",):
            model = resolve(entry.model_copy(update={"outputs": None}), context, chosen).model
            for name in entry.outputs or ():
                refuse_effect(name, model, "outputs")
        raise


def computing(plan: Plan, quantities: Iterable[Checked]) -> Plan:
    """The plan with just the outputs that these quantities need."""
    needed = outputs_in(quantities)
    plan = replace(plan, outputs=[o.name for o in plan.model.outputs if o.name in needed])
    if "entry" in plan.wrapper:
        stands_for = {**plan.wrapper["entry"], "outputs": plan.outputs or ["status"]}
        plan = replace(plan, wrapper={**plan.wrapper, "entry": stands_for})
    check_size(plan)
    return plan
