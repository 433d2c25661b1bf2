# The papers' policy searches: creditsweep run examples/policies.yaml --cores 2
policies:
  # Gutierrez (2021): the best floor is the planner's funding.
  best_floor:
    model: liquidity_regulation
    maximise: {output: welfare, at: {regime: regulated}}
    instruments: {funding_floor: [0, 10%]}
    tolerance: 1e-6  # of the range
    grid:
      fire_sale_slope: {start: 0.5, stop: 4, step: 0.25}
      liquidity_tail_index: {start: 3, stop: 8, step: 0.5}

  # Choi (2024), Table 4: a capital requirement with a risk weight on commitments...
  requirement_and_weight: &choi
    model: bank_risk
    preset: impatient
    maximise: {output: welfare_gain, at: {regime: market}}
    instruments: {capital_requirement: [6%, 25%], commitment_risk_weight: [0, 1]}
    tolerance: 1e-2  # welfare is flat to its numerical error within this

  # ...and with a limit on commitments.
  requirement_and_limit:
    <<: *choi
    instruments: {capital_requirement: [6%, 25%], commitment_limit: [0.3, 1.5]}

  # Table 5: the requirement alone, with both contracts and with term loans only.
  requirement: &alone
    <<: *choi
    instruments: {capital_requirement: [5%, 30%]}
    tolerance: 1e-3
  requirement_with_term_loans:
    <<: *alone
    preset: term_loan_economy
    fixed: {discount_factor: 0.97, issuance_cost_scale: 1}

  # At the printed parameters welfare jumps, and the optimum lies just past the jump.
  requirement_as_printed:
    <<: *alone
    preset: printed

  # The best requirement under which banks fail at most once in 400 years.
  safe_requirement:
    <<: *alone
    constraints: [{output: default_probability, at: {regime: market}, at_most: 0.25%}]
