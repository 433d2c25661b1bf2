# Slurm without an accounting database, where polling with sacct would wait for ever.
executor: slurm
slurm-status-command: squeue
slurm-no-account: true
# The plugin goes back to sacct unless Slurm's MinJobAge is at least three times this.
slurm-init-seconds-before-status-checks: 5
jobs: 50
latency-wait: 30
# Each retry doubles the memory and the time that a job asks for.
retries: 2
# The most cores for one job. Raise it to what your nodes can give.
max-threads: 2
default-resources:
  mem_mb: 1000
  runtime: 10
  # slurm_partition: your_partition
