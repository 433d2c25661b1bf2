import inspect
import re

import pytest

import creditsweep
from creditsweep.analysis import calibration, comparison, policy, sensitivity, sweep

REQUESTS = {
    "sweep": sweep.Request,
    "optimal_policy": policy.Request,
    "sensitivity": sensitivity.Request,
    "calibrate": calibration.Request,
    "compare": comparison.Request,
}


@pytest.mark.parametrize("name", REQUESTS)
def test_a_signature_has_every_key_of_its_entry(name):
    arguments = inspect.signature(getattr(creditsweep, name)).parameters
    engine = {"threads", "client", "progress", "checkpoint"}
    assert arguments.keys() - engine == REQUESTS[name].model_fields.keys()


@pytest.mark.parametrize("name", [*REQUESTS, "solve", "replicate"])
def test_a_docstring_explains_every_argument(name):
    function = getattr(creditsweep, name)
    heads = re.findall(r"^    \**([\w, ]+):", inspect.getdoc(function), re.M)
    assert sorted(", ".join(heads).split(", ")) == sorted(inspect.signature(function).parameters)
