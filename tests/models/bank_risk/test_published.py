"""The scorecard's rows neither flatter us nor depend on the grid."""

from functools import partial

import pytest

import creditsweep
from creditsweep.analysis.in_memory import Remembered
from creditsweep.analysis.replication import verdict
from creditsweep.models.bank_risk import arithmetic, published


def test_inputs_read_back_and_repeated_rows_do_not_count():
    sweep = Remembered("bank_risk", threads=1)
    rows = [*published._loan_book(sweep), *published._without_lines(sweep)]
    rows = [row for row in rows if row.independent and not row.fitted]
    counted = [(row.item, getattr(row, "published", "")) for row in rows]
    assert not {"Capital ratio (%)", "Deposits over loans"} & {item for item, _ in counted}
    assert ("Share of firms with term loans (%)", "100") not in counted
    assert counted.count(("Term loans", "320")) == 1


def test_the_best_single_instrument_is_the_same_on_another_grid():
    def sweep(nodes, **entry):
        return creditsweep.sweep("bank_risk", fixed={"grid_nodes": nodes}, threads=1, **entry)

    default, finer = (
        list(published._single_instrument(partial(sweep, n), "printed")) for n in (48, 72)
    )
    assert [verdict(row) for row in default] == [verdict(row) for row in finer]
    assert default[0].ours == finer[0].ours


@pytest.mark.parametrize(
    ("evidence", "numbers"),
    [
        (arithmetic.planner, ("0.008", "0.83")),
        (arithmetic.loss_share, ("72%", "68%")),
        (arithmetic.deposits_without_lines, ("22%",)),
        (arithmetic.loans_without_lines, ("44.6%", "717")),
        (arithmetic.default_without_lines, ("2.54%",)),
        (arithmetic.output_without_lines, ("1725", "225")),
    ],
)
def test_the_arithmetic_on_the_papers_numbers_matches_a_separate_calculation(evidence, numbers):
    assert all(f" {number}" in evidence() for number in numbers)
