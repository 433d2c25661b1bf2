"""Settings that the figures and the replications of both models use."""

PAPER = "Mabille and Wang (2021), November 2021 version"

FUNDING_SHOCKS = {"funding_cost_shock": {"start": -0.01, "stop": 0.01, "num": 21}}

# The three states of the banks in Figure 6. The paper gives no values.
BANKS = {
    "Capacity is slack": {"capacity_shock": -0.5, "periods": 1},
    "It binds, with elasticity 0.5": {
        "capacity_shock": 0.03,
        "capacity_elasticity": 0.5,
        "periods": 1,
    },
    "It binds, with elasticity 2": {"capacity_shock": 0.03, "capacity_elasticity": 2, "periods": 1},
}
