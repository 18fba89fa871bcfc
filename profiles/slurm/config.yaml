# screening run STUDY --profile slurm
# Copy this folder to add your cluster's slurm_account and slurm_partition under default-resources.
executor: slurm
jobs: 100
latency-wait: 60
slurm-init-seconds-before-status-checks: 5
default-resources:
  runtime: 120 # minutes
