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


def read_calibration(source: Any, context: Context) -> dict[str, Any]:
    """The point that a calibration left, from its name, its result's path or its dataset."""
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
    return json.loads(attrs[ATTRIBUTE])


def same_reading(point: Mapping[str, Any], options: Mapping[str, Any]) -> dict[str, Any]:
    """An entry's options for reading a Dynare file, with those of the calibration."""
    made = {key: point[key] for key in ("hold", "macros") if point.get(key)}
    for key in options.keys() & {"hold", "macros"}:
        if _texts(options[key]) != _texts(made.get(key, [])):
            how = f"with {key}: {made[key]}" if key in made else "without this key"
            raise ConfigError(f"the calibration was made {how}. Remove the key.", key)
    return {**options, **made}


def starting_point(point: Mapping[str, Any], model: Model) -> Preset:
    """A calibration's point as a preset."""
    if point["model"] != model.name:
        raise ConfigError(f"this calibrates {point['model']}, not {model.name}. Use that model.")
    return Preset(point["preset"], "Calibrated.", point["fixed"], point["borrowers"], ours=True)


def _texts(option: Any) -> set[Any]:
    return {(k, str(x)) for k, x in option.items()} if isinstance(option, Mapping) else set(option)
