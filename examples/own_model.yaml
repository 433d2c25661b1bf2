# creditsweep run examples/own_model.yaml --cores 2
sweeps:
  capital_and_correlation:
    model: vasicek.py  # relative to this file
    grid:
      capital_requirement: {start: 2%, stop: 16%, step: 0.5%}
      correlation: {start: 0.05, stop: 0.4, step: 0.05}

policies:
  # The cheapest loans at which the bank fails once in a thousand years.
  cheapest_safe_bank:
    model: vasicek.py
    minimise: spread
    instruments: {capital_requirement: [1%, 30%]}
    constraints: [{output: default_probability, at_most: 0.1%}]
    tolerance: 1e-5
    grid:
      correlation: {start: 0.05, stop: 0.4, step: 0.05}
