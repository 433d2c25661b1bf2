"""A calibration's result: its variables, and what should worry its reader."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from creditsweep.analysis import precision
from creditsweep.analysis.diagnostics import reason
from creditsweep.analysis.identification import Fit, directions
from creditsweep.analysis.moments import Box
from creditsweep.modelling.model import Array, Output, Parameter
from creditsweep.storage import layout
from creditsweep.storage.layout import described
from creditsweep.sweeps import quantities
from creditsweep.sweeps.plan import Plan

if TYPE_CHECKING:
    import xarray as xr

Options = Mapping[str, Any]
# How far a target may be missed without a word: if an exact fit is to be expected, and if not.
_MISS_IN_SCALES = (0.01, 0.1)
_MISS_IN_STANDARD_ERRORS = (0.5, 3)
_REJECTED = 0.05


def column(options: Options, key: str) -> Array:
    """One key of every target."""
    return np.array([target[key] for target in options["targets"].values()], float)


def relative(options: Options) -> Array:
    """The matrix that turns weighted errors into shares of their targets."""
    size = np.maximum(abs(column(options, "value")), column(options, "scale"))
    return np.linalg.inv(precision.weighting(options)) / size[:, None]


def variables(options: Options, box: Box, fit: Fit, fitted: Array) -> dict[str, Any]:
    """The estimates, the fit and, if the targets have them, the standard errors."""
    estimates = box.parameters(fit.best) + (0 if np.isfinite(fit.loss) else np.nan)
    by_parameter = {
        "estimate": (estimates, "our estimate"),
        "lower_bound": (box.low, "lower bound"),
        "upper_bound": (box.high, "upper bound"),
        "identified": (np.int8(fit.identified), "whether the targets pin it down (1) or not"),
        "on_bound": (
            np.int8(fit.on_bound | fit.at_edge),
            "whether it is on a bound or at the edge of what solves (1) or not",
        ),
    }
    by_moment = {
        "fitted": (fitted, "value at the estimates"),
        "target": (column(options, "value"), "target"),
        "weight": (column(options, "weight"), "weight of the squared error"),
        "scale": (column(options, "scale"), "what the error is divided by"),
        "missed": (np.int8(_missed(options, fitted)), "whether the target is missed (1) or not"),
    }
    jacobian = np.linalg.inv(precision.weighting(options)) @ fit.jacobian / box.slope(fit.best)
    return {
        **{n: ("parameter", x, described(words)) for n, (x, words) in by_parameter.items()},
        **{n: ("moment", x, described(words)) for n, (x, words) in by_moment.items()},
        "jacobian": (("moment", "parameter"), jacobian, described("d moment / d parameter")),
        "loss": ((), fit.loss, described("sum of the weighted squared errors")),
        **(_standard_errors(options, box, fit, fitted) if options["covariance"] else {}),
    }


def coordinates(plan: Plan, options: Options) -> dict[str, Any]:
    """The names, words and units of the parameters and the moments."""
    slots = {name: plan.slot(name) for name in options["free"]}
    outputs = {name: plan.model.output(t["output"]) for name, t in options["targets"].items()}
    moments = {
        n: quantities.long_name(o.long_name, options["targets"][n]) for n, o in outputs.items()
    }
    other = ("other_parameter", list(slots), described("other parameter"))
    return {
        **layout.named("parameter", {name: slot.long_name for name, slot in slots.items()}),
        **_units("parameter", [slot.parameter for slot in slots.values()]),
        **layout.named("moment", moments),
        **_units("moment", list(outputs.values())),
        **({"other_parameter": other} if options["covariance"] else {}),
    }


def warning(result: xr.Dataset, fit: Fit) -> str:
    """What is wrong with a calibration, or nothing."""
    if not np.isfinite(fit.loss):
        cause = "At the start, a targeted output is not finite."
        if result["status"]:
            cause = reason(result["status"], "At the start, the")
        return (
            "No point that was tried has a result, so there are no estimates. Check the bounds, "
            f"or raise 'evaluations'. {cause}"
        )
    warnings = [
        words.format(", ".join(result["parameter"].values[mask]))
        for mask, words in (
            (~fit.identified, "Not identified: {}. Other values fit as well. Add targets."),
            (fit.on_bound, "On a bound: {}."),
            (fit.at_edge & ~fit.on_bound, "At the edge of the values that solve: {}."),
        )
        if mask.any()
    ]
    if misses := [_miss(result.isel(moment=i)) for i in np.flatnonzero(result["missed"])]:
        warnings.append(f"Missed: {'; '.join(misses)}. No values that were tried fit better.")
    if (chance := float(result.get("j_p_value", 1))) < _REJECTED:
        warnings.append(f"The targets reject the model: the J test's p-value is {chance:.2g}.")
    return " ".join(warnings)


def _missed(options: Options, fitted: Array) -> Array:
    spare = len(options["targets"]) > len(options["free"])
    allowed = _MISS_IN_SCALES[spare] * column(options, "scale")
    if options["covariance"]:
        allowed = _MISS_IN_STANDARD_ERRORS[spare] * np.diag(options["covariance"]) ** 0.5
    return abs(fitted - column(options, "value")) > allowed


def _miss(moment: xr.Dataset) -> str:
    percent = moment["moment_display_units"].item() == "percent"
    ours, target = (quantities.shown(moment[n].item(), percent, 4) for n in ("fitted", "target"))
    return f"{moment['moment'].item()} is {ours} against a target of {target}"


def _standard_errors(options: Options, box: Box, fit: Fit, fitted: Array) -> dict[str, Any]:
    weights, inside = precision.weighting(options), ~(fit.on_bound | fit.at_edge)
    noise = weights @ options["covariance"] @ weights.T
    jacobian = np.nan_to_num(fit.jacobian) * inside  # a parameter on a bound counts as fixed
    moving, _ = directions(jacobian, relative(options))
    slope = np.where(inside & fit.identified, box.slope(fit.best), np.nan)
    covariance = precision.sandwich(jacobian, moving, noise) * np.outer(slope, slope)
    freedom = len(fitted) - len(moving)
    errors = weights @ (fitted - column(options, "value"))
    statistic, chance = precision.j_test(errors, noise, freedom)
    test = "test of the over-identifying restrictions"
    return {
        "standard_error": ("parameter", np.diag(covariance) ** 0.5, described("standard error")),
        "estimate_covariance": (
            ("parameter", "other_parameter"),
            covariance,
            described("covariance of the estimates"),
        ),
        "target_standard_error": (
            "moment",
            np.diag(options["covariance"]) ** 0.5,
            described("standard error of the target"),
        ),
        "j_statistic": ((), statistic, {**described(f"J {test}"), "degrees_of_freedom": freedom}),
        "j_p_value": ((), chance, described(f"p-value of the {test}")),
    }


def _units(dim: str, declared: list[Parameter] | list[Output]) -> dict[str, Any]:
    shown = ["percent" if x.percent else x.units for x in declared]
    return {
        f"{dim}_units": (dim, [x.units for x in declared], described(f"units of the {dim}")),
        f"{dim}_display_units": (dim, shown, described(f"units in which the {dim} is shown")),
    }
