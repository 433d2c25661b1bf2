# Run this with `creditsweep run --cores 2`. Each entry leaves results/<name>.nc and
# results/figures/<name>/. `creditsweep describe MODEL` lists a model's parameters and outputs.
sweeps:
  # How much should banks pre-fund credit lines, and what does a floor on funding do?
  funding_floor:
    model: liquidity_regulation
    fixed: {stable_funding_cost: 1.03}  # replaces the paper's value
    grid:  # every combination is solved, and each key becomes a dimension
      funding_floor: {start: 2%, stop: 5%, step: 0.1%}
      liquidity_tail_index: {start: 3, stop: 8, num: 11}
      fire_sale_slope: [0, 2.5, 5]
