# Snakemake loads this profile by itself, alongside any that --profile names.

# The default scheduler takes three to four times the CPU at a thousand jobs.
scheduler: greedy
# Every write is atomic, so a file that exists is whole, even if the run was killed just after it.
ignore-incomplete: true
# The paths of working files hold a hash of the config and the code. Snakemake's own records
# would only add reruns, as after a change of comment or of Python's location.
rerun-triggers: mtime
# One entry's failure does not stop the others.
keep-going: true
# A job's reason is a list of hashed paths. To see it, pass --quiet host.
quiet: [reason, host]
