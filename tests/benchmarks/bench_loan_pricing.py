"""The two-type mortgage market against scipy's `quad` and `brentq`, one thread each.

Both find lending without a limit, and then the premium that clears a smaller capacity.
"""

from functools import partial

import numpy as np

import creditsweep
from benchmarks.harness import Measurement, cpu_seconds, with_strongest
from oracles import loan_pricing as oracle

POINTS, SCIPY_POINTS = 8192, 64
RANGES = {
    "capacity_shock": [0.01, 0.08],
    "income_tail_index": [0.05, 0.15],
    "inelastic_intertemporal_elasticity": [0.7, 1.1],
    "elastic_intertemporal_elasticity": [1.4, 1.9],
    "elastic_risk_weight": [0.7, 1.2],
}
mortgage = partial(oracle.Borrower, "mortgage", mass=0.5, y0=0.82, ymin=0.67184411, ymax=100.0)


def plain(delta, alpha, low, high, rho, **search):
    borrowers = [
        mortgage(alpha=alpha, sigma=low, beta=4.86942888),
        mortgage(alpha=alpha, sigma=high, beta=2.7842983, rho=rho),
    ]
    return oracle.market(borrowers, 1.02, delta, **search)


def compiled():
    return creditsweep.sweep(
        "loan_pricing",
        preset="stylised_mortgages",
        fixed={"periods": 1},
        sample={"method": "sobol", "n": POINTS, "seed": 0, "ranges": RANGES},
        outputs=["excess_premium", "loan", "rate", "loss_rate"],
        threads=1,
        progress=False,
    )


def speed_ups():
    ours = compiled()
    assert not ours.status.any()
    rows = np.transpose([ours[name].values[:SCIPY_POINTS] for name in RANGES]).tolist()
    expected = np.column_stack([ours.excess_premium, ours.loan[..., 0]])[:SCIPY_POINTS]
    for name, search, target in (
        ("scipy that searches globally for each contract", {"rescan": True}, 50),
        ("scipy that also keeps its scan between contracts, as we do", {}, 50),
        ("scipy that is told where the one peak is", {"bracket": (0.4, 2.0)}, None),
    ):
        # In alternation, so that a drift in the machine's speed meets both sides.
        seconds = baseline = np.inf
        for _ in range(8):
            seconds = min(seconds, cpu_seconds(compiled, 1)[0])
            spent, theirs = cpu_seconds(lambda s=search: [plain(*row, **s) for row in rows], 1)
            baseline = min(baseline, spent)
        error = np.abs([[nu, *loans] for nu, loans in theirs] / expected - 1).max()
        yield Measurement(
            f"speed-up over {name}",
            baseline / SCIPY_POINTS / (seconds / POINTS),
            f"{seconds / POINTS * 1e6:.0f} us against {baseline / SCIPY_POINTS * 1e3:.1f} ms a "
            f"market; largest relative difference {error:.1e}",
            at_least=target,
        )


def run():
    return with_strongest("loan_pricing", speed_ups())
