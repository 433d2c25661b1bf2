sweeps:
  format_1_sweep:
    model: liquidity_regulation
    grid: {funding_floor: {start: 3%, stop: 5%, num: 3}}
    cases: [{case: low, cash_flow: 1.5}, {case: high, cash_flow: 2}]
    outputs: [funding, run_probability]
policies:
  format_1_policy:
    model: liquidity_regulation
    maximise: regulated_welfare_gain
    instruments: {funding_floor: [0, 5%]}
    grid: {fire_sale_slope: [1, 2]}
    outputs: [funding]
calibrations:
  format_1_fit:
    model: liquidity_regulation
    free: {liquidity_tail_index: [1, 8]}
    targets: [{output: funding, at: {regime: market}, value: 4%}]
    evaluations: 100
figures: false
