# Sweeps for a cluster. `creditsweep check examples/cluster.yaml` prints their sizes and times.
#   snakemake --profile profiles/slurm --configfile examples/cluster.yaml
shard_seconds: 1200  # a job of ten minutes on two cores

sweeps:
  funding_floor_fine:
    model: liquidity_regulation
    grid:
      funding_floor: {start: 2%, stop: 5%, step: 0.05%}
      liquidity_tail_index: {start: 3, stop: 8, step: 0.1}
      fire_sale_slope: {start: 0, stop: 4, step: 0.1}
      fire_sale_elasticity: {start: 1, stop: 3.5, step: 0.25}
      stable_funding_cost: {start: 1.03, stop: 1.06, step: 0.005}

  bank_shocks_wide:
    model: pass_through
    sample:
      n: 2097152
      ranges:
        capacity_shock: [0, 20%]
        funding_cost_shock: [-2%, 2%]
        capacity_elasticity: [0, 2]
        capacity_rebuild_rate: [0.05, 0.6]
        inelastic_demand_elasticity: [0.1, 1]
        elastic_demand_elasticity: [1, 5]
        repayment_elasticity: [0, 0.5]
        elastic_risk_weight: [0.2, 1.5]
    outputs: [excess_premium, lending_change, half_life, cumulative_premium]

  mortgage_policies:
    model: loan_pricing
    preset: stylised_mortgages
    sample:
      n: 1048576
      ranges:
        capacity_shock: [0, 12%]
        income_tail_index: [0.05, 0.2]
        house_price_move: [0, 0.4]
        elastic_risk_weight: [0.35, 1.5]
        recapitalisation: [0, 60%]
        cash_relief: [0, 0.03]
    outputs: [excess_premium, lending_change, portfolio_loss_rate, loan_to_value, payment_to_income]

  tax_and_leverage_fine:
    model: credit_line_runs
    grid:
      commitment_tax: {start: 0, stop: 1%, num: 101}
      leverage_requirement: {start: 0, stop: 25%, num: 101}
      bad_failure_probability: {start: 0.5%, stop: 0.6%, num: 51}
      commitment: [false, true]

  capital_and_commitments_fine:
    model: bank_risk
    preset: impatient
    grid:
      discount_factor: {start: 0.96, stop: 0.99, step: 0.005}
      shock_tail_index: {start: 0.8, stop: 1.3, step: 0.01}
      commitment_risk_weight: {start: 0, stop: 500%, step: 25%}
      capital_requirement: {start: 4%, stop: 24%, step: 0.5%}
    outputs: [lending, capital_ratio, default_probability, welfare_gain]
    figures: {x: capital_requirement, y: commitment_risk_weight}

  capital_and_maturity_fine:
    model: loan_maturity
    grid:
      capital_requirement: {start: 5%, stop: 20%, num: 31}
      repayment_rate: {start: 0.025, stop: 1, num: 25, log: true}
      risk_volatility: {start: 0.007, stop: 0.016, num: 10}
      dividend_adjustment_cost: {start: 0.01, stop: 20, num: 10, log: true}
