"""The paper's results, recomputed. Its one table holds signs, so every entry is a claim."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import numpy as np
import scipy

from creditsweep.modelling.exhibits import Claim, Sweeper
from creditsweep.models.liquidity_regulation.declaration import MODEL
from creditsweep.models.liquidity_regulation.subgame import break_even

if TYPE_CHECKING:
    import xarray as xr

PAPER = "Gutierrez (2021), October 2021 version"

# The signs of the derivatives of the market's funding and fee. The paper leaves one open.
TABLE_1 = {
    "liquidity_tail_index": (-1, -1),
    "stable_funding_cost": (-1, None),
    "early_funding_cost": (1, 1),
    "fire_sale_slope": (1, 1),
    "fire_sale_elasticity": (-1, -1),
    "liquidation_value": (-1, -1),
    "pledgeable_income": (-1, -1),
    "cash_flow": (1, 1),
    "diversion_return": (0, 0),
}
FIGURE_4 = {"fire_sale_slope": {"start": 0, "stop": 4, "num": 41}}
# An admissible point with an interior solution, chosen as a counterexample to two general claims.
ELSEWHERE = {"pledgeable_income": 0.7, "diversion_return": 0.5, "stable_funding_cost": 1.3}

_STEP = 1e-5
_CORNERS = 8
_VERBS = {1: "rises with", -1: "falls with", 0: "does not depend on"}
_AROUND_THE_CALIBRATION = {
    "cash_flow": [1.9, 2.6],
    "diversion_return": [0.85, 0.94],
    "liquidation_value": [0.4, 0.86],
    "fire_sale_slope": [0.1, 5],
    "fire_sale_elasticity": [1, 4],
    "liquidity_tail_index": [1.5, 10],
    "stable_funding_cost": [1.025, 1.2],
}


def replicate(sweep: Sweeper) -> Iterator[Claim]:
    """Table 1, the propositions and the figures, at the paper's calibration and away from it."""
    point = sweep()
    for item, holds, slope in _signs(sweep, {}):
        yield _claim("Table 1", f"The market's {item}", holds, f"derivative {slope:.3g}")
    yield from _contract(point)
    yield from _planner(sweep, point)
    yield from _externality(sweep)
    yield from _generality(sweep)


def _claim(where: str, item: str, holds: object, evidence: str, **keys: Any) -> Claim:
    return Claim(where, item, bool(holds), evidence, MODEL.default_preset.name, **keys)


def _signs(sweep: Sweeper, point: dict[str, float]) -> Iterator[tuple[str, bool, float]]:
    """Each sign of Table 1 in words, whether it holds at a point, and the derivative there."""
    base = {name: float(MODEL.parameter(name).default) for name in TABLE_1} | point
    cases = [{**base, name: base[name] + step} for name in TABLE_1 for step in (-_STEP, _STEP)]
    market = sweep(cases=cases).sel(regime="market")
    for column, output in enumerate(("funding", "fee")):
        slopes = np.diff(market[output].values)[::2] / (2 * _STEP)
        for (name, signs), slope in zip(TABLE_1.items(), slopes.round(8) + 0.0, strict=True):
            if (sign := signs[column]) is not None:
                yield f"{output} {_VERBS[sign]} {name}", np.sign(slope) == sign, slope


def _contract(point: xr.Dataset) -> Iterator[Claim]:
    E = float(point.funding.sel(regime="market"))
    market = break_even({}, E)
    cuts = (0.0, 0.001, 0.002)
    others = [
        break_even({}, E, market.B1 - early, market.B1 - early - late)
        for early in cuts
        for late in cuts
        if early + late
    ]
    others = [other for other in others if other.incentive_compatible]
    losses = [market.welfare() - other.among(market).welfare() for other in others]
    yield _claim(
        "Proposition 3",
        "A bank does best to charge the whole pledgeable income for early and late draws",
        min(losses) > 0,
        f"{len(others)} contracts with lower charges lose {min(losses):.2g} to {max(losses):.2g}",
        independent=False,  # the proposition counts where it is put to a harder test
    )
    losses = [market.welfare() - other.welfare() for other in others]
    yield _claim(
        "Proposition 4",
        "So does the planner",
        min(losses) > 0,
        f"the same contracts lower welfare by {min(losses):.2g} to {max(losses):.2g}",
        independent=False,
    )
    found = scipy.optimize.minimize_scalar(
        lambda share: -break_even({}, share * E).among(market).welfare(), bounds=(0.8, 1)
    )
    best = break_even({}, found.x * E)
    gain = best.among(market).welfare() - market.welfare()
    yield _claim(
        "Definition 1",
        "No single bank gains by leaving the contract that solves (A.2)",
        gain < 1e-10,
        f"one that expects no fire sales below the market's threshold "
        f"{market.run_threshold:.3f} gains {gain:.2g} by moving to {best.run_threshold:.3f}; "
        "(A.2) has it expect fire sales whenever it suffers a run",
        cause="other_reading",
    )


def _planner(sweep: Sweeper, point: xr.Dataset) -> Iterator[Claim]:
    market, planner = (point.sel(regime=regime) for regime in ("market", "planner"))
    yield _claim(
        "Figure 3",
        "Welfare peaks at more funding than the market chooses",
        planner.funding > market.funding and point.welfare_gain > 0,
        f"funding {planner.funding:.6f} against {market.funding:.6f}; "
        f"welfare gain {point.welfare_gain:.3g}",
    )
    yield _claim(
        "Section 4.1",
        "The planner's credit line has a higher fee and fewer runs",
        planner.fee > market.fee and planner.run_probability < market.run_probability,
        f"fee {planner.fee:.6f} against {market.fee:.6f}; run probability "
        f"{planner.run_probability:.5f} against {market.run_probability:.5f}",
    )

    sample = sweep(
        sample={"method": "sobol", "n": 1024, "seed": 0, "ranges": _AROUND_THE_CALIBRATION},
        outputs=["funding", "fee_at_cap", "welfare_gain"],
    )
    extra = (sample.funding.sel(regime="planner") - sample.funding.sel(regime="market")).values
    gain, corner = sample.welfare_gain.values, sample.fee_at_cap.sel(regime="market").values == 1
    better = ((extra > 0) & (gain > 0))[~corner]
    yield _claim(
        "Proposition 5",
        "At an interior contract the planner funds more and gains",
        better.size and better.all(),
        f"at {better.sum()} of {better.size} such points around the calibration",
    )
    # The solver takes the second case for granted, so it is checked on the subgame's welfare.
    losses = []
    for i in np.flatnonzero(corner)[:_CORNERS]:
        at = sample.isel(sample=i).sel(regime="market")
        values, E = {name: float(at[name]) for name in _AROUND_THE_CALIBRATION}, float(at.funding)
        losses.append(break_even(values, E).welfare() - break_even(values, 0.99 * E).welfare())
    yield _claim(
        "Proposition 5",
        "At the fee's cap the planner can do no better",
        min(losses) > 0,
        f"1% less funding loses {min(losses):.2g} to {max(losses):.2g} at {len(losses)} points",
    )

    regulated = sweep(fixed={"funding_floor": float(planner.funding)}).sel(regime="regulated")
    yield _claim(
        "Proposition 6",
        "A floor at the planner's funding gives the planner's welfare",
        abs(regulated.regulated_welfare_gain / point.welfare_gain - 1) < 1e-7,
        f"gain {regulated.regulated_welfare_gain:.7g} against {point.welfare_gain:.7g}",
    )


def _externality(sweep: Sweeper) -> Iterator[Claim]:
    # At a slope of exactly 0 the solver copies the market to the planner, so the limit is tested.
    small = sweep(grid={"fire_sale_slope": [1e-6, 1e-3]}).funding
    gaps = (small.sel(regime="planner") - small.sel(regime="market")).values
    yield _claim(
        "Corollary 1",
        "Without fire sales the market is efficient",
        abs(gaps[0]) < 1.1e-3 * abs(gaps[1]),
        f"the planner funds {gaps[1]:.2g} more at a slope of 0.001, and {gaps[0]:.2g} at 1e-06",
    )
    slopes = sweep(grid=FIGURE_4)
    market, planner = (slopes.funding.sel(regime=r).values for r in ("market", "planner"))
    gain = slopes.welfare_gain.values
    yield _claim(
        "Figure 4",
        "Funding rises with the fire-sale slope in both regimes, and the planner's is higher",
        (np.diff([market, planner]) > 0).all() and (planner > market)[1:].all(),
        f"from {market[0]:.4f} to {market[-1]:.4f} (market) and {planner[-1]:.4f} (planner) "
        f"at a slope of {slopes.fire_sale_slope.values[-1]:g}",
    )
    yield _claim(
        "Figure 4",
        "The best floor raises welfare wherever there are fire sales",
        (gain[1:] > 0).all(),
        f"gains from {gain[1:].min():.2g} to {gain[1:].max():.2g}",
    )


def _generality(sweep: Sweeper) -> Iterator[Claim]:
    where = "at " + ", ".join(f"{name} = {value:g}" for name, value in ELSEWHERE.items())
    for proposition, regime in (("Proposition 3", "market"), ("Proposition 4", "planner")):
        E = float(sweep(fixed=ELSEWHERE).funding.sel(regime=regime))
        equal = break_even(ELSEWHERE, E)
        cheaper = break_even(ELSEWHERE, E, late_payment=equal.B1 - 0.01)
        gain = (cheaper.among(equal) if regime == "market" else cheaper).welfare() - equal.welfare()
        yield _claim(
            proposition,
            f"Equal charges are best for the {regime} at any admissible parameters",
            gain <= 0 or not cheaper.incentive_compatible,
            f"{where}, a late draw that costs 0.01 less changes the paper's V by {gain:+.2g}",
            cause="inconsistent_source",
        )
    wrong = [f"'{item}' ({slope:.2g})" for item, ok, slope in _signs(sweep, ELSEWHERE) if not ok]
    yield _claim(
        "Appendix B",
        "The signs of Table 1 hold at any interior solution",
        not wrong,
        f"{where}, the derivatives contradict {', '.join(wrong) or 'none'}",
        cause="inconsistent_source",
    )
