"""What a config entry asks for, once it is checked."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from creditsweep.entries.context import Context
from creditsweep.entries.entry import Entry
from creditsweep.entries.resolve import check_size, resolve
from creditsweep.inputs.shapes import Shape
from creditsweep.sweeps.plan import Plan
from creditsweep.sweeps.quantities import Checked, outputs_in


@dataclass(frozen=True)
class Study:
    """The plans to solve, and the rest of the request as data that JSON can hold."""

    plans: list[Plan]
    options: Mapping[str, Any] = field(default_factory=dict)


def plan_of(request: Shape, context: Context, **keys: Any) -> Plan:
    """Resolve those keys of a request that a sweep has, and any further `keys`."""
    own = {key: value for key, value in request if key in Entry.model_fields}
    return resolve(Entry.parse({**own, **keys}), context)


def computing(plan: Plan, quantities: Iterable[Checked]) -> Plan:
    """The plan with just the outputs that these quantities need."""
    needed = outputs_in(quantities)
    plan = replace(plan, outputs=[o.name for o in plan.model.outputs if o.name in needed])
    check_size(plan)
    return plan
