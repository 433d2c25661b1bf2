"""A model of your own: a bank that prices loans to cover expected losses and the cost of capital.

Defaults follow the one-factor model that underlies Basel's risk weights.
"""

from statistics import NormalDist

from creditsweep import Output, Parameter, Status, Unsolved, define_model

NORMAL = NormalDist()


def solve(capital_requirement, loan_default_probability, correlation, loss, equity_premium):
    spread = loan_default_probability * loss + capital_requirement * equity_premium
    fatal_default_rate = (capital_requirement + spread) / loss
    if fatal_default_rate >= 1:
        raise Unsolved("bank_cannot_fail")
    distance = (1 - correlation) ** 0.5 * NORMAL.inv_cdf(fatal_default_rate)
    distance -= NORMAL.inv_cdf(loan_default_probability)
    return {"spread": spread, "default_probability": NORMAL.cdf(-distance / correlation**0.5)}


SHARE = {"percent": True, "above": 0, "below": 1}

MODEL = define_model(
    "vasicek",
    solve,
    question="What does a safer bank cost its borrowers?",
    parameters=[
        Parameter("capital_requirement", "k", 0.08, "capital requirement", **SHARE),
        Parameter("loan_default_probability", "p", 0.02, "loan default rate per year", **SHARE),
        Parameter("correlation", "rho", 0.2, "asset correlation", above=0, below=1),
        Parameter("loss", "lgd", 0.45, "loss given default", **SHARE),
        Parameter("equity_premium", "delta", 0.06, "extra cost of equity per year", **SHARE),
    ],
    outputs=[
        Output("spread", "loan spread per year", percent=True),
        Output("default_probability", "bank default probability per year", percent=True),
    ],
    failures=[Status("bank_cannot_fail", "Capital covers the loss of every loan.")],
    seconds_per_point=2e-5,
)
