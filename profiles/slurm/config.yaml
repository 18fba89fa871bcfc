# screening run STUDY --profile slurm
# Copy this folder to add your cluster's slurm_account and slurm_partition under default-resources.
executor: slurm
jobs: 100
latency-wait: 60
slurm-status-command: squeue # needs no accounting database; use sacct where MinJobAge is under 300 s
seconds-between-status-checks: 5
slurm-init-seconds-before-status-checks: 5
default-resources:
  runtime: 120 # minutes
