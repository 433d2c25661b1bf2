"""The findings of a calibration: the estimates, how sure they are, and how well they fit."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from creditsweep.modelling.wording import listed
from creditsweep.presentation.findings.changes import Finding
from creditsweep.presentation.findings.sensitivities import each
from creditsweep.presentation.subject import Subject
from creditsweep.presentation.terms import Term, counted, share

if TYPE_CHECKING:
    import xarray as xr

_MET = 1e-3  # an error, as a share of its scale, that counts as none
_LEVEL = 0.05  # of the test of the over-identifying restrictions


def findings(subject: Subject) -> Iterator[Finding]:
    """The estimates, the worst fit, and the test of the fit."""
    result = subject.result
    known = {name for name in result if result[name].notnull().all()}
    if "estimate" in known and (parameters := each(result, "parameter")):
        yield Finding(f"the best fit puts {listed(_estimate(subject, one) for one in parameters)}")
    if {"fitted", "target", "scale"} <= known and (moments := each(result, "moment")):
        yield _fit(subject, moments)
    if {"j_p_value", "j_statistic"} <= known:
        p, statistic = result["j_p_value"].item(), result["j_statistic"]
        verdict = "rejects" if p < _LEVEL else "does not reject"
        freedom = int(statistic.attrs["degrees_of_freedom"])
        yield Finding(
            f"the test of over-identifying restrictions {verdict} the model at {share(_LEVEL)} "
            f"(J = {statistic.item():.3g} with {freedom} degree{'s' * (freedom != 1)} of freedom, "
            f"p = {p:.2g})"
        )


def described(subject: Subject, one: xr.Dataset, dim: str) -> Term:
    """The words and units of one parameter or moment."""
    keys = {"description": "long_name", "units": "units", "display_units": "display_units"}
    attrs = {key: one[f"{dim}_{end}"].item() for end, key in keys.items() if f"{dim}_{end}" in one}
    term = Term(str(one[dim].item()), attrs)
    return term.at_labels(subject.request["targets"][term.name]["at"]) if dim == "moment" else term


def cautions(one: xr.Dataset) -> list[str]:
    """What limits one parameter's estimate."""
    loose = "identified" in one and not one["identified"]
    return ["not identified"] * bool(loose) + ["on a bound"] * bool(one.get("on_bound", False))


def _estimate(subject: Subject, one: xr.Dataset) -> str:
    term, notes = described(subject, one, "parameter"), cautions(one)
    estimate, digits = one["estimate"].item(), 4
    if "standard_error" in one and (error := one["standard_error"].item()) > 0:
        notes.insert(0, f"standard error {term.value(error, 2, change=True)}")
        digits = int(np.clip(np.log10(abs(estimate) / error + 1) + 2.5, 3, 8))
    return f"{term.brief} at {term.value(estimate, digits)}" + f" ({', '.join(notes)})" * bool(
        notes
    )


def _fit(subject: Subject, moments: list[xr.Dataset]) -> Finding:
    errors = [abs((one["fitted"] - one["target"]) / one["scale"]).item() for one in moments]
    worst = moments[int(np.argmax(errors))]
    term, fitted, target = (
        described(subject, worst, "moment"),
        worst["fitted"].item(),
        worst["target"].item(),
    )
    if max(errors) < _MET:
        if len(moments) > 1:
            return Finding(f"the fit meets {counted(len(moments), len(moments), 'targets')}")
        return Finding(f"the fit meets the target of {term.setting(target)} for {term.the}")
    text = f"the fit gives {term.values(fitted, target)[0]} for {term.the}"
    text += f", against a target of {term.setting(target)}"
    if "target_standard_error" in worst:
        distance = abs(fitted - target) / worst["target_standard_error"].item()
        text += f" (off by {distance:.2g} times its standard error)"
    return Finding(text + f"; that is the worst of {len(moments)} targets" * (len(moments) > 1))
