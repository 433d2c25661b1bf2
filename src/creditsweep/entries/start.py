"""`start_from`: a calibration's estimates in the place of a preset."""

import json
import os
from collections.abc import Mapping
from typing import Any

from creditsweep.base.errors import ConfigError, quoted, unknown
from creditsweep.entries.context import Context
from creditsweep.modelling.model import Model, Preset
from creditsweep.storage.stored import open_result

ATTRIBUTE = "calibrated"  # of a calibration's result: JSON with model, preset, fixed and borrowers


def starting_point(source: Any, model: Model, context: Context) -> Preset:
    """The preset that a calibration left, from its name, its result's path or its dataset."""
    if isinstance(source, str) and source in context.calibrations:
        source = context.calibrations[source]
    elif isinstance(source, str) and not source.endswith(".nc"):
        others = "Name an entry under 'calibrations', or the path of a calibration's .nc file."
        raise ConfigError(unknown("calibration", source, context.calibrations, others))
    if isinstance(source, str | os.PathLike):
        with open_result(context.file(source)) as dataset:
            attrs = dataset.attrs
    else:
        attrs = getattr(source, "attrs", source)
    if not isinstance(attrs, Mapping) or ATTRIBUTE not in attrs:
        raise ConfigError(f"{quoted(source)} is not the result of a calibration. Name one that is.")
    point = json.loads(attrs[ATTRIBUTE])
    if point["model"] != model.name:
        raise ConfigError(f"this calibrates {point['model']}, not {model.name}. Use that model.")
    values = {name: x for name, x in point["fixed"].items() if x != "nan"}  # derived, and not set
    return Preset(point["preset"], "Calibrated.", values, point["borrowers"], ours=True)
