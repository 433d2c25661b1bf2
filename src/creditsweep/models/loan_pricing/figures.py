"""The counterparts of the paper's Figures 1 to 11 and 18, and the figures of a user's sweep."""

from functools import partial

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import FormatStrFormatter, MaxNLocator, NullLocator

from creditsweep.modelling import drawing
from creditsweep.modelling.drawing import PALETTE
from creditsweep.modelling.exhibits import PaperFigure, Sweeper
from creditsweep.models.loan_market import figures as market
from creditsweep.models.loan_market.figures import change, in_percent, lines
from creditsweep.models.loan_pricing import experiments
from creditsweep.models.loan_pricing.declaration import MODEL


def _rates(sweep: Sweeper) -> Figure:
    result = sweep(**experiments.RISK).isel(period=0, borrower=0)
    title = "Past a point, riskier firms pay less and are rationed more"
    figure, (ax,) = drawing.panels(title)
    risk = result.income_tail_index
    lines(ax, risk, result.shadow_rate, color=PALETTE[3], ls="--", label="Shadow rate")
    lines(ax, risk, result.rate, label="Contract rate")
    drawing.mark_calibration(ax, risk)
    drawing.legend_below(figure, [ax])
    return figure


def _elasticity(sweep: Sweeper) -> Figure:
    title = "What makes the contract curve elastic"
    figure, axes = drawing.panels(title, columns=3, sharey=True)
    for ax, (name, entry) in zip(axes, experiments.ELASTICITY.items(), strict=True):
        result = sweep(**entry).sel(period=0)
        lines(ax, result[name], result.demand_elasticity)
        drawing.mark_calibration(ax, result[name])
        ax.label_outer()
    drawing.legend_below(figure, axes)
    return figure


def _surface(sweep: Sweeper) -> Figure:
    name, premium = "elastic_households_by_risk", 0.05
    title = "Each household picks the best point on its rate schedule"
    figure, axes = market.offers(sweep, title, premium, preset=name)
    given = {p.name: p.default for p in MODEL.parameters}
    given |= next(preset.values for preset in MODEL.presets if preset.name == name)
    y0, y1, beta, sigma = (
        float(given[key])
        for key in (
            "current_income",
            "future_income",
            "discount_factor",
            "intertemporal_elasticity",
        )
    )
    power = 1 - 1 / sigma
    for shock in (0, premium):
        fixed = {**experiments.UNCONSTRAINED, "funding_cost_shock": shock}
        chosen = sweep(preset=name, fixed=fixed).sel(period=0)
        for ax, l, D in zip(axes, chosen.loan.values, chosen.face_value.values, strict=True):
            loans = l * np.linspace(0.85, 1.25, 50)
            later = (y1 - D) ** power + ((y0 + l) ** power - (y0 + loans) ** power) / beta
            rates = (y1 - later ** (1 / power)) / loans
            ax.plot(loans, rates, color=PALETTE[0], lw=1.2, label="Indifference curve")
    drawing.legend_below(figure, axes, columns=3)
    return figure


def _supply_shock(preset: str, title: str, sweep: Sweeper) -> Figure:
    figure, axes = market.offers(sweep, title, 0.07, preset=preset)
    # Without default risk the contract curve is the demand curve.
    fixed = {**experiments.UNCONSTRAINED, "income_tail_index": 0}
    rates = {"funding_cost": {"start": 1.03, "stop": 1.9, "num": 88}}
    demand = sweep(preset=preset, fixed=fixed, grid=rates).isel(period=0, borrower=0)
    low, high = axes[0].get_ylim()
    demand = demand.where(demand.rate < high)
    for ax in axes:
        ax.plot(demand.loan, demand.rate, color=PALETTE[0], ls="-.", label="Unrationed demand")
        ax.set(xscale="log", yscale="log", ylim=(low, high), xlabel="Loan size (log scale)")
        for axis in (ax.xaxis, ax.yaxis):
            axis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10]))
            axis.set_major_formatter(FormatStrFormatter("%g"))
            axis.set_minor_locator(NullLocator())
    axes[0].set_ylabel("Gross loan rate (log scale)")
    drawing.legend_below(figure, axes, columns=3)
    return figure


def _portfolio(sweep: Sweeper) -> Figure:
    result = sweep(**experiments.PORTFOLIO).sel(period=0, shock="funding_cost")
    title = "Dearer funding makes inelastic borrowers riskier and elastic ones safer"
    figure, axes = drawing.panels(title, columns=3)
    cost = result.funding_cost
    lines(axes[0], cost, result.loss_rate)
    lines(axes[1], cost, result.portfolio_loss_rate)
    lines(axes[2], cost, result.contract_effect, color=PALETTE[2], label="Through loan terms")
    mix = result.composition_effect
    lines(axes[2], cost, mix, color=PALETTE[4], ls="--", label="Through the loan mix")
    axes[2].set_ylabel("Response of the portfolio's loss\nrate to the log funding cost")
    for ax in axes:
        drawing.mark_calibration(ax, cost)
    drawing.legend_below(figure, axes, columns=5)
    return figure


def _covenants(sweep: Sweeper) -> Figure:
    title = "Scarce capacity shrinks loans, raises rates and tightens covenants"
    figure, axes = drawing.panels(title, columns=3)
    for k, (text, entry) in enumerate(experiments.COVENANTS.items()):
        result = sweep(**entry).isel(period=0, borrower=0)
        for ax, output in zip(axes, (result.loan, result.rate, result.covenant), strict=True):
            moved = change(output, output.long_name, capacity_shock=0)
            # The cases nearly coincide, so each line is drawn inside the one before.
            style = {"color": PALETTE[(9, 1, 2)[k]], "ls": "--" if k == 2 else "-", "lw": 7 / 2**k}
            lines(ax, result.capacity_shock, moved, label=text, **style)
    drawing.legend_below(figure, axes)
    return figure


def _covenant_lite(sweep: Sweeper) -> Figure:
    result = sweep(**experiments.COVENANT_LITE).sel(period=0)
    title = "Cheap funding loosens covenants for inelastic borrowers only"
    figure, axes = drawing.panels(title, columns=3)
    cost = result.funding_cost
    for ax, output in zip(axes, (result.loan, result.rate, result.covenant), strict=True):
        moved = change(output, output.long_name, funding_cost=float(cost[-1]))
        lines(ax, in_percent(cost.copy(data=np.log(cost.values)), "log funding cost"), moved)
    drawing.legend_below(figure, axes)
    return figure


def _crisis(sweep: Sweeper) -> Figure:
    outputs = ["loan_change", "loan_to_value", "payment_to_income"]
    outputs += ["excess_premium", "rate", "loss_rate"]
    title = "The mortgage market after banks lose 5% of their capacity"
    figure, axes = market.crisis(sweep(**experiments.CRISIS), title, outputs)
    drawing.legend_below(figure, axes)
    return figure


def _policies(sweep: Sweeper) -> Figure:
    title = "Recapitalisation restores lending; debt relief lowers losses and slows the recovery"
    figure, axes = drawing.panels(title, 3, 3, sharex=True, sharey="row")
    alone = sweep(**experiments.CRISIS)
    for column, (policy, entry) in enumerate(experiments.POLICIES.items()):
        helped = sweep(**entry)
        outputs = ("loan_to_value", "loss_rate", "excess_premium")
        for ax, name in zip(axes[column::3], outputs, strict=True):
            lines(ax, alone.period, alone[name], ", no policy", ls="-")
            lines(ax, alone.period, helped[name], ", with the policy", ls=":", lw=2.2)
            ax.label_outer()
        axes[column].set_title(policy)
    drawing.legend_below(figure, axes)
    return figure


def _mortgage_terms(sweep: Sweeper) -> Figure:
    result = sweep(**experiments.MORTGAGE_TERMS).sel(period=0)
    title = "The funding cost moves mortgage terms more when capacity responds to it"
    figure, axes = drawing.panels(title, 2, 2, sharex=True, sharey="col")
    for row, elasticity in zip(axes.reshape(2, 2), result.capacity_elasticity.values, strict=True):
        at = result.sel(capacity_elasticity=elasticity)
        for ax, output in zip(row, (at.loan_to_value, at.payment_to_income), strict=True):
            lines(ax, at.funding_cost_shock, output)
            ax.set_title(f"Capacity elasticity {elasticity:g}")
    for ax in axes[:2]:
        ax.set_xlabel("")
    drawing.legend_below(figure, axes)
    return figure


PAPER_FIGURES = (
    PaperFigure(
        "figure_01_rates",
        "A firm's contract rate, and the shadow rate at which it would want just that loan.",
        _rates,
    ),
    PaperFigure(
        "figure_02_elasticity",
        "The elasticity of the contract curve for safer and riskier households.",
        _elasticity,
    ),
    PaperFigure(
        "figure_03_credit_surface",
        "Rate schedules before and after a premium of 5%. The contract curve joins the points at "
        "which they touch an indifference curve.",
        _surface,
    ),
    PaperFigure(
        "figure_04_firms",
        "A premium of 7% for firms with returns to scale of 0.9. Both share one demand curve, but "
        "the riskier firm's contract curve is steeper.",
        partial(_supply_shock, "firms_by_risk", "In an elastic market, safer firms cut more"),
    ),
    PaperFigure(
        "figure_05_households",
        "A premium of 7% for households with an intertemporal elasticity of 0.2. The risky type's "
        "rate rises more here, where the paper has it rise less. The safe type's contract curve is "
        "its demand curve.",
        partial(
            _supply_shock,
            "inelastic_households_by_risk",
            "In an inelastic market, riskier households cut more",
        ),
    ),
    PaperFigure(
        "figure_06_funding_costs",
        "Households with intertemporal elasticities of 0.5 and 3. Where capacity binds it is 3% "
        "short of demand.",
        market.funding_costs,
    ),
    PaperFigure(
        "figure_07_portfolio_risk",
        "Loss rates with slack capacity. The effect through the loan mix grows with the funding "
        "cost here, where the paper has it shrink.",
        _portfolio,
    ),
    PaperFigure(
        "figure_08_covenants",
        "Loan terms against those with slack capacity, for the paper's three cases under our "
        "covenant technology. With one type, the loan follows capacity in all three.",
        _covenants,
    ),
    PaperFigure(
        "figure_09_covenant_lite",
        "Loan terms against those at a log funding cost of 5%, with slack capacity.",
        _covenant_lite,
    ),
    PaperFigure(
        "figure_10_crisis",
        "The stylised mortgage market. Before the shock both types have a loan-to-value ratio of "
        "82%, a gross rate of 1.15 and a loss rate of 11.3%.",
        _crisis,
    ),
    PaperFigure(
        "figure_11_policies",
        "The same crisis when 30% of the lost capacity is restored, or households get 1.5% of "
        "their income as cash or towards repayment. Relief falls by 30% a period, and is not "
        "financed.",
        _policies,
    ),
    PaperFigure(
        "figure_18_mortgage_terms",
        "Mortgage ratios against the funding cost, with capacity 3% short of demand.",
        _mortgage_terms,
    ),
)

SWEEP_FIGURES = market.SWEEP_FIGURES
