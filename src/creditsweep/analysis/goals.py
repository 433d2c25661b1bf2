"""What a policy search is after, in words: its title, and the labels of what it adds to a model."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from creditsweep.analysis import phrases
from creditsweep.modelling.model import Model, Output, Quantity
from creditsweep.modelling.wording import listed
from creditsweep.sweeps import quantities
from creditsweep.sweeps.problem import Slot
from creditsweep.sweeps.quantities import Checked

LIMIT = "limit"  # a frontier's axis

Options = Mapping[str, Any]
_MEETS = {
    "at_most": "{at} {level} or less",
    "at_least": "{at} {level} or more",
    "below": "below {level}",
    "above": "above {level}",
}


def slots(model: Model, options: Options) -> dict[str, Slot]:
    """What each instrument sets."""
    return {
        name: Slot(model.parameter(instrument["parameter"]), instrument["borrower"])
        for name, instrument in options["instruments"].items()
    }


def question(model: Model, options: Options) -> str:
    """The search as a question, which is the title of its figures."""
    maximise, frontier = options["goal"] == "maximise", options["frontier"]
    objective = _words(model, options, options["objective"])
    if options["threshold"]:
        name = phrases.bare(_declared(model, options, options["objective"]).long_name)
        verb, at = ("keeps", "at") if maximise else ("takes", "to")
        met = listed(_conditions(model, options, at))
        return f"What is the {_extreme(options)} {name} that {verb} {met}?"
    conditions = _conditions(model, options, "at")
    provided = f", with {listed(conditions)}" if conditions else ""
    if frontier:
        each = limit(model, options)[0]
        return f"How {'high' if maximise else 'low'} can {objective} be at each {each}{provided}?"
    names = [phrases.bare(slot.long_name) for slot in slots(model, options).values()]
    verb = options["goal"] + "s" * (len(names) == 1)
    return f"Which {listed(names)} {verb} {objective}{provided}?"


def _conditions(model: Model, options: Options, at: str) -> list[str]:
    """The constraints, such as `lending at 5 or more`. Only a threshold's include its axis."""
    conditions = []
    for i, constraint in enumerate(options["constraints"]):
        percent, limits = _declared(model, options, constraint).percent, []
        for relation, to in constraint["limits"].items():
            if options["frontier"] != {"constraint": i, "relation": relation}:
                is_quantity = isinstance(to, dict)
                level = _words(model, options, to) if is_quantity else quantities.shown(to, percent)
                limits.append(_MEETS[relation].format(at=at, level=level))
            elif options["threshold"]:
                limits.append(f"{at if relation.startswith('at_') else relation} each level")
        if limits:
            conditions.append(f"{_words(model, options, constraint)} {' and '.join(limits)}")
    return conditions


def limit(model: Model, options: Options) -> tuple[str, Output]:
    """A frontier's axis in words, and the output that it limits."""
    frontier = options["frontier"]
    constraint = options["constraints"][frontier["constraint"]]
    kind = "cap on" if frontier["relation"] in ("at_most", "below") else "floor under"
    kind = "level of" if options["threshold"] else kind
    return f"{kind} {_words(model, options, constraint)}", _declared(model, options, constraint)


def headline(options: Options) -> tuple[Quantity, ...]:
    """The instruments, and the objective unless it is one of them."""
    is_instrument = options["objective"]["output"] in options["instruments"]
    return tuple(map(Quantity, [*options["instruments"], *["objective"] * (not is_instrument)]))


def added_outputs(model: Model, options: Options) -> list[Output]:
    """The instruments and what is known of the search. A name that the model has stays its own."""
    which, instruments, flags = options["objective"], {}, []
    for name, slot in slots(model, options).items():
        words = f"optimal {slot.long_name}"
        if options["threshold"]:
            sought = f"{_extreme(options)} {slot.long_name}"
            words = sought if name == which["output"] else f"{slot.long_name}, at the threshold"
        instruments[name] = replace(_declared(model, options, {"output": name}), long_name=words)
        where = "at its lower bound (-1), inside (0) or at its upper bound (1)"
        flags.append(Output(f"{name}_bound", f"{words}: {where}"))
    goal = instruments.get(which["output"]) or model.output(which["output"])
    words = quantities.long_name(goal.long_name, which)
    words += "" if which["output"] in instruments else ", at the optimum"
    further = [
        *flags,
        Output("objective", words, units=goal.units, percent=goal.percent),
        Output("unsolved_share", "share of the scanned settings without a result", percent=True),
    ]
    taken = {o.name for o in model.outputs} | {d.name for d in model.dimensions} | {*instruments}
    return [*instruments.values(), *(output for output in further if output.name not in taken)]


def _extreme(options: Options) -> str:
    return "largest" if options["goal"] == "maximise" else "smallest"


def _declared(model: Model, options: Options, which: Checked) -> Output:
    """The output behind a quantity, or an instrument as one."""
    if (slot := slots(model, options).get(which["output"])) is None:
        return model.output(which["output"])
    units, percent = slot.parameter.units, slot.parameter.percent
    return Output(which["output"], slot.long_name, units=units, percent=percent)


def _words(model: Model, options: Options, which: Checked) -> str:
    return phrases.quantity(_declared(model, options, which).long_name, which)
