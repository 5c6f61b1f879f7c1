#!/usr/bin/env bash
# Usage: unshare --net --pid --fork --mount-proc slurm_cluster.sh FOLDER
# Runs a one-node SLURM cluster with all its files in FOLDER, until standard input closes.
# MPI ranks listen on every address, hence the network namespace. No process outlives the PID namespace.
set -euo pipefail

(($$ == 1)) || { echo "error: start this script through unshare, as its first lines say" >&2; exit 2; }
folder=$1
node=$(hostname -s)

# The daemons need an address beside 127.0.0.1, and mpirun an interface beside lo.
ip link set lo up
ip link add near type veth peer name far
ip address add 192.0.2.1/24 dev near
ip link set near up
ip link set far up

chmod 755 "$folder"
mkdir "$folder"/{state,spool,tmp}
cat >"$folder/slurm.conf" <<END
ClusterName=test
SlurmctldHost=localhost(127.0.0.1)
SlurmUser=root
AuthInfo=socket=$folder/munge.sock,cred_expire=5
StateSaveLocation=$folder/state
SlurmdSpoolDir=$folder/spool
TmpFS=$folder/tmp
SlurmctldPidFile=$folder/slurmctld.pid
SlurmdPidFile=$folder/slurmd.pid
MailProg=/bin/true
ProctrackType=proctrack/linuxproc
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SlurmdParameters=config_overrides
NodeName=$node NodeAddr=127.0.0.1 CPUs=64
PartitionName=test Nodes=$node Default=YES
PartitionName=other Nodes=$node
KillWait=10
SchedulerParameters=sched_interval=1,batch_sched_delay=0
END
export SLURM_CONF=$folder/slurm.conf

(umask 077 && head -c 128 /dev/urandom >"$folder/munge.key")
munged --foreground --key-file="$folder/munge.key" --socket="$folder/munge.sock" \
  --pid-file="$folder/munged.pid" --seed-file="$folder/munged.seed" 2>"$folder/munged.log" &
daemons=($!)
while [[ ! -S $folder/munge.sock ]]; do
  kill -0 "${daemons[0]}"
  sleep 0.05
done
slurmctld -D 2>"$folder/slurmctld.log" &
daemons=($! "${daemons[@]}")
slurmd -D 2>"$folder/slurmd.log" &
daemons=($! "${daemons[@]}")

cat >/dev/null
kill "${daemons[@]}"
