# Our re-estimations of three models: creditsweep run examples/calibrations.yaml --cores 2
# Each starts away from the preset that holds our estimates, so that the search has work to do.
calibrations:
  # Choi (2024), Table 1, starting from the printed values.
  choi:
    model: bank_risk
    preset: printed
    fixed:
      endowment: 100000  # moves no target, and keeps deposits below it everywhere
      liquidity_cost_reference_size: 1500  # makes the cost's scale and elasticity separable
      liquidity_cost_scale: 2.28  # the printed cost, at that size
      private_benefit_scale: 0.066  # left free between 0.066 and 0.25, it ends on that lower bound
    free:  # Assumption 1 holds throughout these bounds
      lowest_firm_size: [200, 2000]
      firm_size_tail_index: [1.1, 2]
      liquidity_cost_scale: [0.1, 5]
      liquidity_cost_elasticity: [-2.5, -0.4]
      highest_project_return: [1.03, 1.065]
      salvage_rate: [0.3, 0.8]
      shock_tail_index: [0.4, 1.6]
      lowest_shock: [0.001, 0.02]
    targets:
      - {output: term_loans, at: &market {regime: market}, value: 277}
      - {output: credit_lines, at: *market, value: 539}
      - {output: term_loan_rate, at: *market, value: 4.15%}
      - {output: credit_line_rate, at: *market, value: 3.5%}
      - {output: term_loan_firm_share, at: *market, value: 84%}
      - {output: exposure, at: *market, value: 72}
      - {output: leverage, at: *market, value: 92%}
      - {output: crisis_loss, at: *market, value: 13%}
      - {output: default_probability, at: *market, value: 1%}
      - {output: mean_shock, value: 3%}
    evaluations: 1000

  # Huang (2017), Table 3, starting from the middle of the bounds. No values fit all of it, so
  # the run warns that credit growth in the good state is missed.
  huang:
    model: credit_line_runs
    fixed: {lowest_storage_return: -0.026, credit_adjustment_cost: 0.135, deposit_cost: 0.00795}
    free:
      lowest_storage_return: [-0.032, -0.02]
      credit_adjustment_cost: [0.11, 0.16]
      deposit_cost: [0.0077, 0.0082]
      project_return: [0.0114, 0.0119]
    targets:
      - {output: credit_growth, at: {state: good}, value: 2.03%}
      - {output: credit_growth, at: {state: bad}, value: -1.79%}
      - {output: equity_ratio, at: {state: good}, value: 11.4%}
      - {output: equity_ratio, at: {state: bad}, value: 14%}
      # Measured against its rise from the good state's 74%.
      - {output: loan_ratio, at: {state: bad}, value: 76.3%, scale: 2.3%}
      # The paper sets project_return to meet this exactly, hence our high weight.
      - {output: borrower_value, value: 0.26, weight: 100}
    evaluations: 500

  # Mabille and Wang (2021), the mortgage table of Section 5.2.1.
  mortgages:
    model: loan_pricing
    preset: stylised_mortgages
    fixed:
      capacity_shock: 0
      periods: 1
      income_tail_index: 0.15
      lowest_income: 0.8
      inelastic_intertemporal_elasticity: 0.7
      elastic_intertemporal_elasticity: 2
      discount_factor: 4
    free:
      income_tail_index: [0.01, 0.5]
      lowest_income: [0.4, 1]
      inelastic_intertemporal_elasticity: [0.3, 1.3]
      elastic_intertemporal_elasticity: [1.1, 3]
      inelastic_discount_factor: [1, 10]
      elastic_discount_factor: [1, 10]
    targets:
      - {output: demand_elasticity, at: {borrower: inelastic}, value: 0.6}
      - {output: demand_elasticity, at: {borrower: elastic}, value: 1.4}
      - {output: loan_to_value, at: {borrower: inelastic}, value: 82%}
      - {output: loan_to_value, at: {borrower: elastic}, value: 82%}
      - {output: rate, at: {borrower: inelastic}, value: 1.15}
      - {output: loss_elasticity, at: {borrower: inelastic}, value: 1.45}

sweeps:
  tax_at_our_estimates:
    model: credit_line_runs
    start_from: huang
    grid:
      commitment_tax: {start: 0, stop: 0.4%, num: 9}
