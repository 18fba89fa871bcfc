#!/usr/bin/env bash
# Starts a one-node Slurm on the loopback address, and checks that a run through it equals a local one,
# and that a run which is stopped cancels its jobs.
# For Debian, as root, after `make install`:  profiles/slurm/one-node.sh [STUDY]
set -euo pipefail
study=${1:-demo}
PATH=$(cd "$(dirname "$0")/../.." && pwd)/.venv/bin:$PATH:/usr/sbin

if ! command -v slurmctld slurmd sbatch munged | wc -l | grep -qx 4; then
  apt-get update -qq
  DEBIAN_FRONTEND=noninteractive apt-get install -y -qq slurmctld slurmd slurm-client munge
fi

folder=$(mktemp -d)
chmod 755 "$folder"
trap 'kill $(jobs -p) 2>/dev/null; wait; rm -rf "$folder"' EXIT
mkdir "$folder/state" "$folder/spool"
export SLURM_CONF=$folder/slurm.conf
cat >"$SLURM_CONF" <<END
ClusterName=screening
SlurmctldHost=$(hostname -s)(127.0.0.1)
SlurmctldPort=16817
SlurmdPort=16818
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
SlurmUser=root
AuthInfo=socket=$folder/munge.socket
StateSaveLocation=$folder/state
SlurmdSpoolDir=$folder/spool
SlurmctldPidFile=$folder/slurmctld.pid
SlurmdPidFile=$folder/slurmd.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU_Memory
SlurmdParameters=config_overrides
NodeName=node NodeHostname=$(hostname -s) NodeAddr=127.0.0.1 CPUs=$(nproc) RealMemory=8000
PartitionName=all Nodes=node Default=YES MaxTime=INFINITE State=UP
END

# Snakemake clears SLURM_CONF inside a job, so each client command gets it back.
mkdir "$folder/bin"
for name in sacct sacctmgr sbatch scancel scontrol sinfo squeue srun; do
  printf '#!/bin/sh\nSLURM_CONF="%s" exec /usr/bin/%s "$@"\n' "$SLURM_CONF" "$name" >"$folder/bin/$name"
done
chmod +x "$folder"/bin/*
PATH=$folder/bin:$PATH

mungekey --create --keyfile "$folder/munge.key"
munged --foreground --key-file "$folder/munge.key" --socket "$folder/munge.socket" \
  --pid-file "$folder/munged.pid" --seed-file "$folder/munged.seed" 2>"$folder/munged.log" &
sleep 1
slurmctld -D 2>"$folder/slurmctld.log" &
slurmd -D -N node 2>"$folder/slurmd.log" &
for _ in $(seq 30); do
  [ "$(sinfo --noheader --format %T 2>/dev/null)" = idle ] && break
  sleep 1
done
sinfo --noheader --format %T | grep -qx idle || { tail "$folder"/*.log; exit 1; }

queued() { squeue --noheader --states PENDING,RUNNING | wc -l; }
scontrol update PartitionName=all State=DOWN # jobs wait in the queue, and only a cancellation ends them
for signal in INT TERM; do
  # A shell's background jobs would otherwise ignore SIGINT.
  env --default-signal screening run "$study" --out "$folder/cluster" --profile slurm 2>"$folder/said" &
  run=$!
  while kill -0 $run && [ "$(queued)" = 0 ]; do sleep 0.2; done
  kill -s $signal $run
  wait $run && code=0 || code=$?
  sed -i -E '/^(Downloading|Compiling) /d' "$folder/said"
  echo "SIG$signal: exit code $code, $(queued) jobs left, and: $(cat "$folder/said")"
  [ $code = $((128 + $(kill -l $signal))) ] && [ "$(queued)" = 0 ] && [ "$(wc -l <"$folder/said")" = 1 ] || exit 1
done
scontrol update PartitionName=all State=UP

screening run "$study" --out "$folder/cluster" --profile slurm || { tail -n 30 "$folder"/cluster/.work/logs/snakemake.txt; exit 1; }
screening run "$study" --out "$folder/local" >/dev/null
echo "Slurm completed $(squeue --noheader --states COMPLETED | wc -l) recent jobs."
python - "$folder" <<'END'
import sys
from screening import Results

cluster, local = (Results(f"{sys.argv[1]}/{name}") for name in ("cluster", "local"))
tables = local.query("SHOW TABLES")["name"]
differing = [name for name in tables if not cluster[name].equals(local[name])]
sys.exit(f"These tables differ: {differing}" if differing else print(f"All {len(tables)} tables are identical."))
END
