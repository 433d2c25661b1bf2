# What `make results` computes. Each named entry leaves results/<name>.nc and
# results/figures/<name>/. docs/config.md has every key, `creditsweep describe MODEL` lists a
# model's parameters, and `creditsweep check` validates this file without solving anything.
# Rates, shares and probabilities are fractions: write 0.08 or 8%.

sweeps:
  # How much should banks pre-fund credit lines, and what does a floor on funding do?
  funding_floor:
    model: liquidity_regulation
    grid:  # every combination is solved (135,036 points), and each key becomes a dimension
      funding_floor: {start: 2%, stop: 5%, step: 0.1%}  # a range includes both its ends
      liquidity_tail_index: {start: 3, stop: 8, num: 11}
      fire_sale_slope: {start: 0, stop: 4, step: 0.5}
      fire_sale_elasticity: {start: 1, stop: 3.5, step: 0.25}
      stable_funding_cost: [1.03, 1.04, 1.05, 1.06]  # or list the values

  # Who bears a shock to banks, and for how long? 103,950 points.
  bank_shocks:
    model: pass_through
    grid:
      capacity_shock: {start: 0, stop: 10%, num: 11}
      # A prefix sets one borrower type. The preset's types are `inelastic` and `elastic`.
      elastic_demand_elasticity: {start: 1, stop: 3.8, step: 0.2}
      elastic_risk_weight: {start: 0.25, stop: 1.75, step: 0.25}
      repayment_elasticity: {start: 0, stop: 0.45, step: 0.05}  # a bare name sets every type
      funding_cost_shock: [-1%, 0, 1%]
      recapitalisation: [0, 30%, 60%]
    # Work that is not asked for is skipped.
    outputs: [excess_premium, lending_change, portfolio_loss_rate, loan_change, half_life, cumulative_premium]

  # The same question, with the elasticities coming out of preferences and risk.
  household_credit:
    model: loan_pricing
    preset: elastic_households_by_risk  # a named calibration
    grid:
      intertemporal_elasticity: {start: 0.2, stop: 4, step: 0.2}
      risky_income_tail_index: {start: 0.5, stop: 2, step: 0.1}
      capacity_shock: {start: 0, stop: 10%, num: 11}
      risky_risk_weight: {start: 0.5, stop: 2, step: 0.25}
    outputs: [excess_premium, lending_change, portfolio_loss_rate, loan_change, rate, loss_rate, half_life]

  # Which mix of a tax and a leverage requirement stops banks from cutting credit lines?
  tax_and_leverage:
    model: credit_line_runs
    grid:
      commitment_tax: {start: 0, stop: 0.4%, num: 9}
      leverage_requirement: {start: 0, stop: 25%, num: 11}
      bad_failure_probability: {start: 0.5%, stop: 0.6%, num: 5}

  # Where does that game have an equilibrium? Many of these points have none, and say why.
  run_equilibria:
    model: credit_line_runs
    grid:
      deposit_cost: {start: 0.66%, stop: 0.98%, num: 17}
      bad_failure_probability: {start: 0.4%, stop: 0.7%, num: 13}
      commitment: [false, true]

  # Does a risk weight on commitments add anything to a capital requirement?
  capital_and_commitments:
    model: bank_risk
    preset: impatient
    grid:
      capital_requirement: {start: 6%, stop: 20%, step: 0.5%}
      shock_tail_index: [0.8, 0.92, 1.04, 1.16, 1.3]
      commitment_risk_weight: [0, 0.1, 1, 3]

  # The plane on which Choi's (2024) policy conclusion turns.
  cost_of_equity:
    model: bank_risk
    preset: printed
    grid:
      discount_factor: {start: 0.95, stop: 0.99, step: 0.002}
      issuance_cost_scale: {start: 1, stop: 1000, num: 13, log: true}
    figures:  # what to draw; a change here solves nothing again
      show:
        - {output: capital_ratio, at: {regime: market}}
        - {output: capital_ratio, at: {regime: planner}}
        - {output: default_probability, at: {regime: market}}
        - {output: welfare_gain, at: {regime: planner}}

  # Do long-term loans make banks fail?
  capital_and_maturity:
    model: loan_maturity
    fixed: {simulation_length: 50000}  # replaces the preset's million quarters
    grid:
      capital_requirement: {start: 6%, stop: 16%, num: 11}
      repayment_rate: [0.025, 0.05, 0.1, 0.25, 0.5, 1]  # maturities from ten years to a quarter
      risk_volatility: [0.010, 0.013, 0.016]

  # In the place of a grid, or crossed with one, a sweep may have `cases` (a list, or the path of
  # a CSV or .xlsx file) or a `sample`:
  #
  # scenarios:
  #   model: pass_through
  #   cases:
  #     - {case: mild, capacity_shock: 2%}
  #     - {case: severe, capacity_shock: 10%, funding_cost_shock: 1%}
  # robustness:
  #   model: liquidity_regulation
  #   sample: {method: sobol, n: 4096, seed: 0, ranges: {fire_sale_slope: [0, 4]}}

# The best setting of some instruments, at every point of a sweep.
policies:
  smallest_tax:
    model: credit_line_runs
    minimise: commitment_tax
    instruments: {commitment_tax: [0, 0.8%]}
    constraints: [{output: largest_cut, at_most: 0}]
    scan: 9
    tolerance: 1e-3
    grid:
      bad_failure_probability: {start: 0.5%, stop: 0.6%, num: 6}

# Which parameters drive the results, and how often a conclusion holds.
sensitivities:
  funding_drivers:
    model: liquidity_regulation
    n: 4096
    ranges:
      cash_flow: [1.9, 2.6]
      liquidation_value: [0.4, 0.86]
      fire_sale_slope: [0, 5]
      liquidity_tail_index: [1.5, 10]
      stable_funding_cost: [1.025, 1.2]
    conclusions:
      the planner funds more than the market:
        {output: funding, at: {regime: planner}, above: {output: funding, at: {regime: market}}}
      runs have a probability below 0.5%: {output: run_probability, at: {regime: market}, below: 0.5%}

# `calibrations` estimate parameters from targets: see examples/calibrations.yaml.

comparisons:
  tighter_regulation:
    caption: >-
      In the first two models capacity is fixed, so lending falls by construction, and banks cannot
      fail, so fragility is the loss rate on their loans.
      In the third, commitments are fixed, so more funding raises lending.
    models:
      pass_through:
        model: pass_through
        fixed: {capacity_shock: 0, periods: 1}
        grid: {risk_weight_shock: {start: 0, stop: 0.25, num: 26}}
        lending: lending_change
        fragility: portfolio_loss_rate
      loan_pricing:
        model: loan_pricing
        preset: elastic_households_by_risk
        fixed: {capacity_shock: 0, periods: 1}
        grid: {risk_weight_shock: {start: 0, stop: 0.25, num: 26}}
        lending: lending_change
        fragility: portfolio_loss_rate
      liquidity_regulation:
        model: liquidity_regulation
        grid: {funding_floor: {start: 3%, stop: 5%, num: 41}}
        lending: {output: lending, at: {regime: regulated}}
        fragility: {output: run_probability, at: {regime: regulated}}
      credit_line_runs:
        model: credit_line_runs
        grid: {leverage_requirement: {start: 10%, stop: 25%, step: 1%}}
        lending: mean_credit_growth
        fragility: {output: cuts, at: {state: bad}}
      bank_risk:
        model: bank_risk
        preset: impatient
        grid: {capital_requirement: {start: 6%, stop: 20%, step: 0.5%}}
        lending: {output: lending, at: {regime: market}}
        fragility: {output: default_probability, at: {regime: market}}
      loan_maturity:
        model: loan_maturity
        fixed: {simulation_length: 100000}
        grid: {capital_requirement: {start: 7%, stop: 16%, step: 0.5%}}
        lending: lending
        fragility: default_probability

replicate: all  # results/replication/scorecard.csv
paper_figures: all  # results/papers/<model>/

figures:
  formats: [png]  # add pdf or svg for print
  dpi: 150
