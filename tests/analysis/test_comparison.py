import pytest

import creditsweep
from project import DATA, ROOT

TOY = {
    "model": str(DATA / "toy.py"),
    "grid": {"x": [-1, 1, 2]},
    "lending": "product",
    "fragility": {"output": "pair", "at": {"side": "left"}},
}
BANK = {
    "model": str(ROOT / "examples/vasicek.py"),
    "grid": {"capital_requirement": [0.04, 0.08]},
    "lending": "spread",
    "fragility": "default_probability",
}


def test_each_model_keeps_its_instrument_units_and_statuses():
    result = creditsweep.compare(models={"toy": TOY, "bank": BANK}, caption="Nor $this$.")
    assert result.toy_lending.fillna(0).values.tolist() == [0, 2, 4]
    assert result.toy_status.flag_meanings.split()[result.toy_status.values[0]] == "negative"
    assert result.bank_instrument.attrs["parameter"] == "capital_requirement"
    assert result.bank_fragility.attrs["display_units"] == "percent"
    assert result.attrs["comment"].endswith("not their levels or slopes. Nor $this$.")
    assert len(creditsweep.plot(result)["comparison"].axes) == 4


@pytest.mark.parametrize(
    ("models", "message"),
    [
        ({"a b": TOY}, "prefixes variables"),
        ({"a": {**TOY, "lending": "loans"}}, "models.a.lending.output: unknown output"),
        ({"a": {**TOY, "grid": {"x": [1], "y": [1]}}}, "models.a.grid: give one axis"),
    ],
)
def test_a_bad_request_is_explained(models, message):
    with pytest.raises(creditsweep.ConfigError, match=message):
        creditsweep.compare(models=models)
