# snakemake --profile workflow/profiles/slurm
# Each rule states its own memory and runtime, and trivial rules run where Snakemake does.
# Add your site's --default-resources slurm_account=... slurm_partition=... on the command line.
executor: slurm
jobs: 32
local-cores: 2
latency-wait: 60
rerun-incomplete: true
slurm-init-seconds-before-status-checks: 10
