# A Dynare file: creditsweep run examples/banks.yaml --cores 2
sweeps:
  determinacy:
    question: Which mixes of monetary and capital rules leave one stable equilibrium?
    model: banks.mod  # relative to this file
    fixed: {order: 1}
    grid:
      phi_pi: {start: 0.525, stop: 2.025, step: 0.05}
      phi_credit: {start: -3, stop: 2, step: 0.1}
    variables: [y, loans, spread]
    outputs: [std]

  rules:
    question: What does a countercyclical requirement do?
    model: banks.mod
    grid:
      phi_credit: {start: 0, stop: 3, step: 0.1}
    outputs: [std, conditional_mean, impulse_response]

policies:
  # Welfare is conditional on starting at the steady state. `mean` is the unconditional one.
  best_rule:
    question: How strongly should the requirement respond to credit?
    model: banks.mod
    maximise: {output: conditional_mean, at: {variable: welfare}}
    instruments: {phi_credit: [0, 3]}
    grid:
      stderr_e_boom: {start: 0, stop: 0.001, step: 0.0002}
