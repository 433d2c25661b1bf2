# Any scheduler with commands to submit, query and cancel a job. These three are Slurm's:
# replace them, and the query in status.sh, with yours.
executor: cluster-generic
cluster-generic-submit-cmd: >-
  mkdir -p results/logs/cluster &&
  sbatch --parsable --job-name={rule} --cpus-per-task={threads} --mem={resources.mem_mb}
  --time={resources.runtime} --output=results/logs/cluster/%j.out
cluster-generic-status-cmd: status.sh
cluster-generic-cancel-cmd: scancel
jobs: 50
latency-wait: 30
# Each retry doubles the memory and the time that a job asks for.
retries: 2
# The most cores for one job. Raise it to what your nodes can give.
max-threads: 2
default-resources:
  mem_mb: 1000
  runtime: 10
