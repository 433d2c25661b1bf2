import math

import pytest

import creditsweep
from creditsweep import Number
from creditsweep.analysis.replication import verdict
from project import DATA


@pytest.mark.parametrize(
    ("published", "ours", "error", "expected"),
    [
        ("0.15", 0.1549, 0, "match"),
        ("0.150", 0.1549, 0, "close"),
        ("0.150", 0.1549, 0.003, "match"),
        ("0.150", 0.166, 0, "miss"),
        ("-1,200", -1200.4, 0, "match"),
        ("2.0", -2.0, 0, "miss"),
        ("0.00", 0.006, 0, "miss"),
        ("2.0", math.nan, 0, "miss"),
    ],
)
def test_the_rule(published, ours, error, expected):
    assert verdict(Number("", "", published, ours, "", standard_error=error)) == expected


def test_a_users_model_is_scored_and_misses_stay():
    table = creditsweep.replicate(DATA / "toy.py")
    assert table[["paper", "where", "verdict"]].values.tolist() == [
        ["Nobody (2000)", "Table 1", "match"],
        ["Nobody (2000)", "Section 2", "miss"],
    ]
    with pytest.raises(creditsweep.ConfigError, match="declares no published results"):
        creditsweep.replicate(DATA / "ishigami.py")
