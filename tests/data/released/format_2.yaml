sweeps:
  format_2_effects:
    question: What does a floor do?
    model: liquidity_regulation
    baseline: {funding_floor: 0}
    grid:
      funding_floor: [4%, 5%]
      stable_funding_cost: {start: 1.03, stop: 1.04, along: funding_floor}
    sample:
      n: 8
      ranges:
        liquidity_tail_index: {distribution: gamma, mean: 4, sd: 0.3, within: [3, 6]}
        fire_sale_slope: {around: 20%}
    outputs: [funding, funding_relative_effect]
  format_2_book:
    model: pass_through
    borrowers: format_2_book.csv
    fixed: {periods: 2, funding_cost_shock: 50bp}
    cases: [{case: léger, capacity_shock: 2%}, {case: severe, capacity_shock: 8%}]
    outputs: loan_change
  format_2_presets:
    model: bank_risk
    grid: {preset: [printed, impatient]}
    outputs: lending
  format_2_dynare:
    model: format_2.mod
    variables: [y]
    grid: {rho: [0.5, 1, 3], stderr_e: [0.01, 0.02]}
    outputs: all
policies:
  format_2_frontier:
    model: liquidity_regulation
    minimise: funding_floor
    instruments: {funding_floor: [0, 6%]}
    constraints: [{output: run_probability, at: {regime: regulated}, at_most: [0.05%, 0.1%]}]
    outputs: funding
sensitivities:
  format_2_regions:
    model: liquidity_regulation
    n: 64
    ranges: {cash_flow: [1.5, 2.6], liquidity_tail_index: [1.5, 10]}
    quantities: stable_funding_factor
    conclusions:
      runs are rare: {output: run_probability, at: {regime: market}, below: 0.5%}
calibrations:
  format_2_errors:
    model: liquidity_regulation
    free: {liquidity_tail_index: [3, 8]}
    targets:
      - {output: funding, at: {regime: market}, value: 3.5%, standard_error: 0.2%}
      - {output: run_probability, at: {regime: market}, value: 0.2%, standard_error: 0.04%}
    evaluations: 100
comparisons:
  format_2_comparison:
    models:
      floor:
        model: liquidity_regulation
        baseline: {funding_floor: 0}
        grid: {funding_floor: [4%, 5%]}
        lending: {output: lending_effect, at: {regime: regulated}}
        fragility: {output: run_probability, at: {regime: regulated}}
figures: false
