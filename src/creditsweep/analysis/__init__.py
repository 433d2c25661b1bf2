"""From sweeps to answers, for any model.

Each kind of config entry is a module with a `Request` (its keys) and `prepare` (from a request
to a `Study`). Where the answer is not a sweep's own file, `analyse` makes it from the solved
plans. Preparing imports neither xarray nor scipy, because every Snakemake run does it.
"""
