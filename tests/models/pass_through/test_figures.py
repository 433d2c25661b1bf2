"""The loan market's figures of a sweep leave out no borrower type."""

import pytest

import creditsweep
from creditsweep.models.loan_market.figures import SWEEP_FIGURES


@pytest.mark.parametrize("offered", SWEEP_FIGURES, ids=lambda offered: offered.name)
@pytest.mark.parametrize("count", [11, 40])
def test_every_type_is_drawn_and_the_worst_hit_is_named(offered, count):
    book = {f"type {i}": {"demand_elasticity": 0.3 + 2 * i / count} for i in range(count)}
    result = creditsweep.sweep("pass_through", borrowers=book, grid={"capacity_shock": [0.02, 0.1]})
    panels = [ax for ax in offered.draw(result).axes if len(ax.lines) > 3]
    assert panels
    for ax in panels:
        named = [line.get_label() for line in ax.lines if line.get_label().startswith("Type")]
        grey = [c.get_segments() for c in ax.collections if c.get_label() == "Other types"]
        assert len(named) + sum(map(len, grey)) == count
        assert f"Type {count - 1}" in named
