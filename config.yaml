sweeps:
  # How much should banks pre-fund credit lines, and what does a floor on funding do? 135,036 points.
  funding_floor:
    model: liquidity_regulation
    grid:
      # Regulation: the stable-funding factor, up to Basel III's 5%.
      funding_floor: {start: 0.02, stop: 0.05, step: 0.001}
      # Shocks: a fatter tail of liquidity needs (a lower index), and dearer stable funding.
      liquidity_tail_index: {start: 3, stop: 8, step: 0.5}
      stable_funding_cost: [1.03, 1.04, 1.05, 1.06]
      # Elasticities: how liquidation values respond to fire sales.
      fire_sale_slope: {start: 0, stop: 4, step: 0.5}
      fire_sale_elasticity: {start: 1, stop: 3.5, step: 0.25}

  # Does the planner fund more than the market away from the calibration too?
  funding_robustness:
    model: liquidity_regulation
    sample:
      method: sobol
      n: 4096
      seed: 0
      ranges:
        cash_flow: [1.9, 2.6]
        liquidation_value: [0.4, 0.86]
        diversion_return: [0.85, 0.94]
        fire_sale_slope: [0, 5]
        fire_sale_elasticity: [1, 4]
        liquidity_tail_index: [1.5, 10]
        stable_funding_cost: [1.025, 1.2]
    outputs: [funding, run_probability, welfare_gain, stable_funding_factor, corner, late_discount_pays]

# For a cluster: 9,821,427 points.
#  funding_floor_fine:
#    model: liquidity_regulation
#    grid:
#      funding_floor: {start: 0.02, stop: 0.05, step: 0.0005}
#      liquidity_tail_index: {start: 3, stop: 8, step: 0.1}
#      stable_funding_cost: {start: 1.03, stop: 1.06, step: 0.005}
#      fire_sale_slope: {start: 0, stop: 4, step: 0.1}
#      fire_sale_elasticity: {start: 1, stop: 3.5, step: 0.25}
#    outputs: [funding, run_probability, welfare_gain, regulated_welfare_gain]

# Comparison across the papers: instrument funding_floor, 0.03 to 0.05 (it binds from 0.0368; the
# planner's is 0.0378; runs end at 0.05). Lending: `lending` at regime=regulated (not a default
# output). Fragility: `run_probability` at regime=regulated. Commitments are fixed at 1 here, so a
# tighter floor RAISES expected lending (slightly) and its cost shows in `fee`.
# Optimal policy: maximise `regulated_welfare_gain` over funding_floor; it is flat (0) below the
# market's funding and positive only on about 0.0368 to 0.0388, so the first grid needs a step of 0.001.
