# Slurm with accounting (sacct works). Otherwise use slurm-no-accounting.
executor: slurm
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
