# What `make results` computes. Each named entry asks a question, and results/index.html has the
# answers. docs/config.md has every key, `creditsweep describe MODEL` lists a model's parameters,
# and `creditsweep check` validates this file without solving anything.
# Rates, shares and probabilities are fractions: write 0.08 or 8%.
# The priors, the loan book and the moments here are illustrations, not data.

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

  more_capital:
    question: What does 10% or 12% capital instead of 8% do to lending and to bank failure?
    model: bank_risk
    preset: impatient  # a named calibration
    baseline: {capital_requirement: 8%}  # each output x brings x_effect, draw by draw
    grid: {capital_requirement: [10%, 12%]}
    sample:
      n: 64
      ranges: &priors  # each is centred on the preset's value
        discount_factor: {distribution: normal, sd: 0.003}
        shock_tail_index: {distribution: normal, sd: 0.05}
        salvage_rate: {distribution: beta, sd: 0.03}
    outputs: [lending, lending_relative_effect, default_probability]  # other work is skipped
    figures:  # what to draw; a change here solves nothing again
      show: &effects
        - {output: lending_relative_effect, at: {regime: market}}
        - {output: default_probability_effect, at: {regime: market}}

  loan_book:
    question: What does a loss of lending capacity do to each part of a loan book?
    model: pass_through
    borrowers:  # or the path of a table with a row a type
      Mortgages: {mass: 0.5, risk_weight: 35%, demand_elasticity: 0.6, base_loss_rate: 1%}
      Large firms: {mass: 0.25, risk_weight: 100%, demand_elasticity: 2, base_loss_rate: 2%}
      Small firms: {mass: 0.15, risk_weight: 85%, demand_elasticity: 1.2, base_loss_rate: 5%}
      Consumer credit: {mass: 0.1, risk_weight: 75%, demand_elasticity: 0.8, base_loss_rate: 8%}
    fixed: {repayment_elasticity: 0.02}  # a bare name sets every type
    grid: {capacity_shock: {start: 0, stop: 10%, num: 11}}
    outputs: [excess_premium, lending_change, portfolio_loss_rate, loan_change, half_life]

  capital_and_maturity:
    question: Do long-term loans make banks fail, and does more capital help?
    model: loan_maturity
    fixed: {simulation_length: 50000}  # replaces the preset's million quarters
    baseline: {repayment_rate: 100%}  # loans of one quarter
    grid:
      repayment_rate: [2.5%, 5%, 10%, 25%]  # maturities from ten years to one
      capital_requirement: [8%, 10%, 12%]
    outputs: [default_probability, lending]

  # In the place of a grid, or crossed with one, a sweep may have `cases`: a list, or the path of
  # a table.
  #
  # scenarios:
  #   model: pass_through
  #   cases:
  #     - {case: mild, capacity_shock: 2%, funding_cost_shock: 0}
  #     - {case: severe, capacity_shock: 10%, funding_cost_shock: 100bp}

# The best setting of some instruments, at every point of a sweep.
policies:
  price_of_safety:
    question: How much lending does each step of safety cost?
    model: bank_risk
    preset: impatient
    maximise: {output: lending, at: {regime: market}}
    instruments: {commitment_risk_weight: [0, 100%], capital_requirement: [6%, 18%]}
    constraints:  # a limit with several values makes a frontier
      - {output: default_probability, at: {regime: market}, at_most: [0.2%, 0.4%, 0.6%, 0.8%]}
    scan: 3
    tolerance: 2e-2  # of each range
    outputs: [default_probability, capital_ratio]

  breaking_shock:
    question: How large a shock to banks takes the loan premium past each level?
    model: loan_pricing
    preset: elastic_households_by_risk
    fixed: {periods: 1}
    minimise: capacity_shock  # to minimise an instrument is to seek a threshold
    instruments: {capacity_shock: [0, 20%]}
    constraints: [{output: excess_premium, at_least: {start: 1%, stop: 5%, step: 1%}}]
    grid: {intertemporal_elasticity: [0.5, 1, 2]}
    outputs: [excess_premium, lending_change]

  smallest_tax:
    question: What is the smallest tax that stops banks from cutting credit lines?
    model: credit_line_runs
    minimise: commitment_tax
    instruments: {commitment_tax: [0, 0.8%]}
    constraints: [{output: largest_cut, at_most: 0}]
    scan: 5
    tolerance: 4e-3
    grid: {bad_failure_probability: [0.5%, 0.55%, 0.6%]}

# Which parameters drive the results, and where a conclusion stops holding.
sensitivities:
  capital_drivers:
    question: What drives the effect of 12% capital instead of 8%?
    model: bank_risk
    preset: impatient
    fixed: {capital_requirement: 12%}
    baseline: {capital_requirement: 8%}
    n: 64
    ranges: *priors
    quantities: *effects

  funding_drivers:
    question: Where does the case for a floor on funding stop holding?
    model: liquidity_regulation
    n: 4096
    quantities: [stable_funding_factor, welfare_gain]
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

# The parameters that fit some moments. Any other entry can `start_from` one of these.
calibrations:
  funding_fit:
    question: Which liquidity risk and funding cost fit three moments, and how precisely?
    model: liquidity_regulation
    free: {liquidity_tail_index: [3, 8], stable_funding_cost: [1.021, 1.1]}
    targets:
      - {output: funding, at: {regime: market}, value: 3%, standard_error: 0.2%}
      - {output: fee, at: {regime: market}, value: 1.1%, standard_error: 0.1%}
      - {output: run_probability, at: {regime: market}, value: 0.3%, standard_error: 0.04%}
    evaluations: 400

comparisons:
  tighter_regulation:
    question: What does tighter regulation do to lending and to fragility in each model?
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
        grid: {leverage_requirement: {start: 10%, stop: 25%, step: 1.5%}}
        lending: mean_credit_growth
        fragility: {output: cuts, at: {state: bad}}
      bank_risk:
        model: bank_risk
        preset: impatient
        grid: {capital_requirement: {start: 6%, stop: 20%, step: 1%}}
        lending: {output: lending, at: {regime: market}}
        fragility: {output: default_probability, at: {regime: market}}
      loan_maturity:
        model: loan_maturity
        fixed: {simulation_length: 50000}
        grid: {capital_requirement: {start: 7%, stop: 16%, step: 1%}}
        lending: lending
        fragility: default_probability

replicate: all  # results/replication/scorecard.csv
paper_figures: all  # results/papers/<model>/

figures:
  formats: [png]  # add pdf or svg for print
  dpi: 150
