"""What the Snakemake workflow runs on: the config, the frozen run, and the steps of its jobs."""
