"""Whether a result follows the CF conventions, which depends on what the user swept."""

import re
from collections.abc import Mapping
from typing import Any

_UNITS = {"1", "percent", "years", "months", "days"}  # UDUNITS has no quarters and no money
_NAME = re.compile(r"[A-Za-z][A-Za-z0-9_]*")


def conventions(variables: Mapping[Any, Any]) -> dict[str, str]:
    """The attributes that claim CF for some variables, or none if one of them breaks a rule."""
    distinct = len({name.lower() for name in variables}) == len(variables)
    if distinct and all(_conforms(name, variable) for name, variable in variables.items()):
        return {"Conventions": "CF-1.11", "history": "Solved by creditsweep."}
    return {}


def _conforms(name: str, variable: Any) -> bool:
    if not _NAME.fullmatch(name) or variable.attrs.get("units", "1") not in _UNITS:
        return False
    if variable.dims != (name,) or (values := variable.values).dtype.kind in "UO":
        return True
    return bool((values[1:] > values[:-1]).all() or (values[1:] < values[:-1]).all())
