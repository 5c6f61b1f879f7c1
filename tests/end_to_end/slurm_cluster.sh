#!/usr/bin/env bash
# Usage: unshare --net --uts --pid --fork --mount-proc slurm_cluster.sh FOLDER
# Runs a SLURM cluster with all its files in FOLDER, until standard input closes. Each line of standard input names a
# node to boot: node1 or node2.
#
# The controller and each node have a network, a host name and process ids of their own, and share the file system.
# A bridge joins them, and nothing leads out. No process outlives the outer PID namespace.
set -euo pipefail

(($$ == 1)) || { echo "error: start this script through unshare, as its first lines say" >&2; exit 2; }
folder=$1
network=192.0.2
export SLURM_CONF=$folder/slurm.conf

# Runs in the node's new namespaces. Killing this process takes all of the node with it.
run_node() {
  local node=$1
  hostname "$node"
  mount -t tmpfs shared-memory /dev/shm
  ip link add name wire type veth peer name "$(mktemp -u "$node-XXXXXX")" netns login
  ip link set lo up
  ip address add "$network.${node#node}/24" dev wire
  ip link set wire up
  for port in $(ip -n login -brief link show type veth | cut -d@ -f1); do
    ip -n login link set "$port" master switch up || true # The port of a dead node may be on its way out.
  done
  slurmd -D -N "$node" 2>>"$folder/$node.log" &
  wait
}

write_configuration() {
  printf '%s\n' "127.0.0.1 localhost" "$network.1 node1" "$network.2 node2" "$network.100 login" >"$folder/hosts"
  # The timeouts are long so that a busy machine is not taken for a broken one.
  cat >"$SLURM_CONF" <<END
ClusterName=test
SlurmctldHost=login($network.100)
SlurmUser=root
AuthInfo=socket=$folder/munge.sock,cred_expire=5
StateSaveLocation=$folder/state
SlurmdSpoolDir=$folder/spool/%n
TmpFS=$folder/tmp/%n
SlurmctldPidFile=$folder/slurmctld.pid
SlurmdPidFile=$folder/%n.pid
MailProg=/bin/true
ProctrackType=proctrack/linuxproc
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SlurmdParameters=config_overrides
SchedulerParameters=sched_interval=1,batch_sched_delay=0
ReturnToService=2
MessageTimeout=30
BatchStartTimeout=120
KillWait=10
OverTimeLimit=UNLIMITED
NodeName=node[1-2] NodeAddr=$network.[1-2] CPUs=64
PartitionName=test Nodes=node[1-2] Default=YES
PartitionName=other Nodes=node[1-2]
END
}

run_login_node() {
  chmod 755 "$folder"
  mkdir -p "$folder"/{state,{spool,tmp}/node{1,2}}
  write_configuration
  hostname login
  mount --bind "$folder/hosts" /etc/hosts
  mount -t tmpfs run /run
  ip netns attach login $$
  ip link set lo up
  ip link add name switch type bridge
  ip link set switch address 02:00:00:00:00:01 up # Else it takes the address of a port, and loses it with that node.
  ip address add "$network.100/24" dev switch

  (umask 077 && head -c 128 /dev/urandom >"$folder/munge.key")
  munged --foreground --key-file="$folder/munge.key" --socket="$folder/munge.sock" \
    --pid-file="$folder/munged.pid" --seed-file="$folder/munged.seed" 2>"$folder/munged.log" &
  until [[ -S $folder/munge.sock ]]; do
    kill -0 $!
    sleep 0.05
  done
  slurmctld -D 2>"$folder/slurmctld.log" &

  while read -r node; do
    unshare --net --uts --pid --fork --mount-proc "$0" "$folder" "$node" </dev/null &
  done
}

if (($# == 2)); then run_node "$2"; else run_login_node; fi
