"""A twelve-period crisis with two types, against scipy's `brentq`, one thread each."""

import numpy as np

import creditsweep
from benchmarks.harness import Measurement, cpu_seconds, with_strongest
from oracles import pass_through as oracle

POINTS, SCIPY_POINTS = 2**17, 1000
RANGES = {
    "capacity_shock": [0.01, 0.1],
    "inelastic_demand_elasticity": [0.2, 1],
    "elastic_demand_elasticity": [1, 4],
    "repayment_elasticity": [0, 0.3],
    "elastic_risk_weight": [0.5, 1.2],
}
TOLERANCE = 1e-9  # what scipy is asked for: just enough to match loans to a relative 1e-8


def plain(delta, low, high, eps, rho):
    borrowers = [oracle.Borrower(low, eps), oracle.Borrower(high, eps, rho=rho)]
    return oracle.crisis(borrowers, delta=delta, tolerance=TOLERANCE)


def speed_ups():
    seconds, ours = cpu_seconds(
        lambda: creditsweep.sweep(
            "pass_through",
            sample={"method": "sobol", "n": POINTS, "seed": 0, "ranges": RANGES},
            outputs=["excess_premium", "loan", "rate", "loss_rate"],
            threads=1,
            progress=False,
        )
    )
    assert not ours.status.any()
    rows = np.transpose([ours[name].values[:SCIPY_POINTS] for name in RANGES]).tolist()
    baseline, theirs = cpu_seconds(lambda: [plain(*row) for row in rows])
    loans = np.array([contracts for _, contracts in theirs])[..., 0].swapaxes(1, 2)
    error = np.abs(loans / ours.loan.values[:SCIPY_POINTS] - 1).max()
    yield Measurement(
        "speed-up over scipy with closed-form contracts",
        baseline / SCIPY_POINTS / (seconds / POINTS),
        f"{seconds / POINTS * 1e6:.2f} us against {baseline / SCIPY_POINTS * 1e6:.0f} us a crisis; "
        f"largest relative difference in a loan {error:.1e}",
    )


def run():
    return with_strongest("pass_through", speed_ups())
