sweeps:
  old:
    model: liquidity_regulation
    grid: {funding_floor: [3%, 5%]}
    outputs: funding
figures: {dpi: 30}
