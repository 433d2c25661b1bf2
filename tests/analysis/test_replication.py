import math
import sys
from dataclasses import replace
from types import SimpleNamespace

import pytest

import creditsweep
from creditsweep import Claim, Number
from creditsweep.analysis.replication import headline, score, verdict
from creditsweep.models.pass_through.declaration import MODEL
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


@pytest.fixture
def scored(monkeypatch):
    def scored(*rows):
        paper = SimpleNamespace(PAPER="Nobody (2000)", replicate=lambda sweep: rows)
        monkeypatch.setitem(sys.modules, "a_paper", paper)
        return list(score(replace(MODEL, published="a_paper"), None))

    return scored


def test_only_a_miss_has_a_cause_and_only_independent_rows_count(scored):
    rows = scored(
        Number("", "", "0.02", 0.0132, "", cause="rounding"),
        Number("", "", "-4.0", -5.0, "", cause="rounding", evidence="-4.5 at the corner"),
        Number("", "", "0", 0.1, ""),
        Number("", "", "8", 8.0, "", fitted=True),
        Claim("", "", False, "1 against 2", ""),
        Claim("", "", False, "1 against 2", "", independent=False, cause="other_reading"),
    )
    assert [row["cause"] for row in rows] == [
        "",
        "rounding",
        "",
        "",
        "unexplained",
        "other_reading",
    ]
    assert [row["independent"] for row in rows] == [True, True, True, False, True, False]
    gaps = [-34, -25, math.nan, 0, math.nan, math.nan]
    assert [row["gap_percent"] for row in rows] == pytest.approx(gaps, nan_ok=True)
    assert rows[1]["evidence"] == "-4.5 at the corner"
    assert headline(rows) == (
        "1 match, 1 close, 2 miss among 4 independent rows (misses: 1 within the rounding of "
        "printed inputs; 1 unexplained), leaving out 2 fitted, read back or repeated."
    )
    assert headline(rows[3:4]).startswith("No row is independent, leaving out 1")


def test_a_misspelt_cause_is_refused(scored):
    with pytest.raises(creditsweep.ConfigError, match=r"Table 1, 'Loans'.*rounding"):
        scored(Number("Table 1", "Loans", "1", 2.0, "", cause="roundng"))
