"""The paper's figures that need only the two elasticities, and the figures of a user's sweep."""

from typing import Any

from matplotlib.figure import Figure

from creditsweep.modelling import drawing
from creditsweep.modelling.drawing import DASHES, PALETTE
from creditsweep.modelling.exhibits import PaperFigure, Sweeper
from creditsweep.models.loan_market import figures as market
from creditsweep.models.loan_market.figures import lines


def _surface(sweep: Sweeper) -> Figure:
    title = "A premium lifts the credit surface, and each type moves along its contract curve"
    figure, axes = market.offers(sweep, title, 0.05)
    drawing.legend_below(figure, axes)
    return figure


def _crisis(sweep: Sweeper) -> Figure:
    result = sweep()
    title = "A 5% loss of capacity: elastic borrowers lose credit, and inelastic ones pay for it"
    outputs = ["excess_premium", "loan", "rate", "loss_rate"]
    figure, axes = market.crisis(result, title, outputs)
    for ax, name in zip(axes[:2], ("first_order_premium", "first_order_loan"), strict=True):
        exact = ax.get_ylabel()
        lines(ax, result.period, result[name], color="0.4", ls="", marker="x", label="First order")
        ax.set_ylabel(exact)
    drawing.legend_below(figure, axes)
    return figure


def _persistence(sweep: Sweeper) -> Figure:
    result = sweep(
        grid={
            "repayment_elasticity": [0, 0.2, 0.5],
            "demand_elasticity": {"start": 0.4, "stop": 5, "step": 0.1},
        },
        fixed={"base_loss_rate": 0.15},
    ).sel(period=0)
    title = "Elastic demand makes a crisis milder and longer, and barely moves the total premium"
    figure, axes = drawing.panels(title, columns=3)
    for ax, name in zip(axes, ("excess_premium", "half_life", "cumulative_premium"), strict=True):
        for k, eps in enumerate(result.repayment_elasticity.values):
            style: dict[str, Any] = {"color": PALETTE[k], "ls": DASHES[k]}
            line = result[name].sel(repayment_elasticity=eps)
            lines(
                ax, result.demand_elasticity, line, label=f"Repayment elasticity {eps:g}", **style
            )
    first_order = result.first_order_cumulative_premium.isel(repayment_elasticity=0)
    axes[2].plot(result.demand_elasticity, 100 * first_order, ":", c="0.3", label="First order")
    for ax in axes:
        ax.set_ylim(0, 1.1 * ax.get_ylim()[1])
    axes[0].set_ylabel("Excess loan premium on impact (%)")
    drawing.legend_below(figure, axes)
    return figure


PAPER_FIGURES = (
    PaperFigure(
        "figure_03_credit_surface",
        "Equation (8) for each type, before and after a premium of 5%. The contract curve joins "
        "the contracts that borrowers pick as the premium rises.",
        _surface,
    ),
    PaperFigure(
        "figure_06_funding_costs",
        "Proposition 4 at the mortgage elasticities. Binding capacity is 3% short of demand.",
        market.funding_costs,
    ),
    PaperFigure(
        "figure_10_crisis",
        "The mortgage crisis from the two elasticities alone, with the first-order path of "
        "Proposition 5.",
        _crisis,
    ),
    PaperFigure(
        "impact_and_persistence",
        "Propositions 5 and 6 for a 5% loss of capacity, with both types alike. Default risk "
        "pulls impact and half-life towards those of a unit elasticity.",
        _persistence,
    ),
)

SWEEP_FIGURES = market.SWEEP_FIGURES
