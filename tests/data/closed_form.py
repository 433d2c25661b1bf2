"""A bank whose every output is a formula, so that what is said of it can be checked by hand."""

import creditsweep as cs


def solve(capital, demand, shock, insured):
    if shock > 0.5:
        raise cs.Unsolved("collapse")
    lending = 100 * (1 - demand * capital) * (1 - shock)
    return {
        "lending": lending,
        "default": (0.02 - 0.1 * capital) * (0.5 if insured else 1),
        "welfare": -1 - (capital - 0.1) ** 2,
        "deposits": (5 + capital) - capital,  # 5, but for rounding
        "loans": [0.25 * lending, 0.75 * lending],
    }


MODEL = cs.define_model(
    "closed_form",
    solve,
    parameters=[
        cs.Parameter("capital", "k", 0.08, "capital requirement", percent=True),
        cs.Parameter("demand", "e", 1.0, "elasticity of demand"),
        cs.Parameter("shock", "s", 0.0, "share of assets lost", percent=True),
        cs.Parameter("insured", "i", 0, "whether deposits are insured", type="switch"),
    ],
    dimensions=[cs.Dimension("sector", "sector", ["firms", "</script><b>homes"])],
    outputs=[
        cs.Output("lending", "lending", units="1e9 USD", at_least=0),
        cs.Output("default", "probability of default", percent=True),
        cs.Output("welfare", "welfare"),
        cs.Output("deposits", "total deposits"),
        cs.Output("loans", "loans <i>made</i>", ("sector",)),
    ],
    failures=[cs.Status("collapse", "Over half of the assets are lost.")],
)
