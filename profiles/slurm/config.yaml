# Slurm with accounting (sacct works). Otherwise use slurm-no-accounting.
executor: slurm
# With sacct, the plugin (2.8) never notices a cancelled job. It uses sacct all the same where
# Slurm's MinJobAge is under three times its first wait of 40 seconds.
slurm-status-command: squeue
jobs: 50
latency-wait: 30
# Each retry doubles the memory and the time that a job asks for.
retries: 2
# The most cores for one job. Raise it to what your nodes can give.
max-threads: 2
default-resources:
  mem_mb: 1000
  runtime: 10
  # slurm_account: your_account
  # slurm_partition: your_partition
