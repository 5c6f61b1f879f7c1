#!/bin/bash
# A SLURM job that fits a study, and requeues itself until the fit is done.
# `tdtfit submit` fills in the settings. To do so by hand, edit a copy and run `sbatch fit.sbatch`.
# For several studies, list them all and add --array=0-N, where N is their number less one.
#SBATCH --requeue
#SBATCH --open-mode=append

# ---- Settings
#SBATCH --job-name=tdtfit
#SBATCH --ntasks=4
#SBATCH --time=01:00:00
#SBATCH --signal=B:USR1@60

signalled=
trap 'signalled=yes' USR1 TERM # before all else, since either would end the shell

# Modules go here, as in: module load openmpi petsc || exit

tdtfit=tdtfit
launcher=auto # or srun, or mpirun
mpi=auto      # or a plugin for srun, such as pmix or pmi2, or default for the site's
studies=(study.toml)
runs=(runs/study)
fit_options=() # such as (--starts 1000), but never --overwrite: each requeue would start afresh
# ---- End of settings

index=${SLURM_ARRAY_TASK_ID:-0}
study=${studies[index]:?there is no study for this array index}
run=${runs[index]:?there is no run folder for this array index}

# One task of an array has the id of the whole array, and would requeue all the others with it.
job=${SLURM_JOB_ID:?submit this script with sbatch}
[[ -z ${SLURM_ARRAY_TASK_ID:-} ]] || job=${SLURM_ARRAY_JOB_ID}_$SLURM_ARRAY_TASK_ID

# An allocation that a signal cuts short may well have finished no task. The job tries again after each, up to a number
# in a row that no run of bad luck reaches. This file has a line for each.
most_false_starts=10
false_starts=${run%/}.false-starts-$job

say() { printf '%(%F %T)T job %s: %s\n' -1 "$job" "$1" >&2; }

tasks_done() {
  local pattern='"tasks_done": *([0-9]+)'
  if [[ $("$tdtfit" status --json -- "$run" 2>/dev/null) =~ $pattern ]]; then echo "${BASH_REMATCH[1]}"; else echo 0; fi
}

running() { kill -0 "$1" 2>/dev/null; }

log_size() { stat --format=%s -- "$run/run.log" 2>/dev/null || echo 0; }

# The plugin of srun that connects the ranks of the program's MPI, or nothing if there is no such rule.
suitable_plugin() {
  case $("$tdtfit" --version) in
    *"Open MPI"*) echo pmix ;;
    *"CRAY MPICH"*) echo default ;;
    *MPICH* | *MVAPICH*) echo pmi2 ;;
  esac
}

choose_launch() {
  local plugin=$mpi
  if [[ $plugin == auto && $launcher != mpirun ]]; then
    plugin=$(suitable_plugin)
    [[ $launcher == srun || $plugin == default || ($plugin && $(srun --mpi=list 2>&1) == *"$plugin"*) ]] ||
      launcher=mpirun
  fi
  if [[ $launcher == mpirun ]]; then
    launch=(mpirun)
  elif [[ ${plugin:-default} == default ]]; then
    launch=(srun)
  else
    launch=(srun --mpi="$plugin")
  fi
}

# SIGUSR1 would kill the ranks that are still starting, and leave the others waiting for them. A fit writes to its log
# only when all have started. Until then it has nothing to save.
stop() {
  if (($(log_size) > log_start)); then
    say "got a signal, so saving the run"
    kill -USR1 "$1"
  else
    say "got a signal before the fit began"
    kill -TERM "$1"
    for _ in {1..50}; do running "$1" && sleep 0.2; done
    ! running "$1" || kill -KILL "$1"
  fi
}

# Bash runs a trap only between commands, so the fit runs in the background.
fit() {
  local child
  if [[ $signalled ]]; then
    say "got a signal before the fit began"
    return 75
  fi
  "${launch[@]}" "$tdtfit" fit "$study" -o "$run" "${fit_options[@]}" &
  child=$!
  while [[ ! $signalled ]] && running "$child"; do sleep 0.5; done
  trap '' USR1 TERM
  ! running "$child" || stop "$child"
  wait "$child"
}

# SLURM's warning comes in the last minutes of an allocation. It shows nothing if those were the first ones too.
had_its_time() {
  ((SECONDS >= 120)) && [[ $(squeue --noheader --jobs="$job" --format=%L) =~ ^([0-4]:[0-9]{2}|INVALID)$ ]]
}

# A signal may also go straight to the ranks. They then die of it, or stop with 75 as they do when their time is up.
was_cut_short() {
  ! had_its_time || return
  [[ ! $signalled ]] || return 0
  if ((status == 75)); then
    ! tail --bytes=+$((log_start + 1)) -- "$run/run.log" 2>/dev/null | grep -qE 'stopped .*(--max-time|time limit)'
  else
    ((status > 128)) && [[ $(kill -l "$status" 2>/dev/null) =~ ^(HUP|INT|KILL|TERM|USR1)$ ]]
  fi
}

may_try_again() {
  mkdir -p -- "$(dirname -- "$run")" && date >>"$false_starts" && (($(wc -l <"$false_starts") <= most_false_starts))
}

# SLURM holds a requeued job back for minutes, unless it is given a start time.
requeue() {
  if scontrol requeue "$job"; then
    scontrol update JobId="$job" StartTime=now+2 2>/dev/null
  else
    say "SLURM refused to requeue. The run is saved: submit it again to go on"
    rm -f -- "$false_starts"
  fi
}

say "allocation $((${SLURM_RESTART_COUNT:-0} + 1)) of $run"
before=$(tasks_done)
log_start=$(log_size)
choose_launch
fit
status=$?
trap '' USR1 TERM

if ((status == 0)); then
  say "done"
elif ((status == 2)); then
  say "not requeued, since the input was refused"
elif [[ $(squeue --noheader --jobs="$job" --states=all --format=%T) =~ COMPLETING|CANCELLED|PENDING ]]; then
  say "ended from outside. The run is saved: submit it again to go on, unless SLURM has requeued it"
elif (($(tasks_done) != before)); then
  say "unfinished, so requeueing"
  rm -f -- "$false_starts"
  requeue
elif ! was_cut_short; then
  say "giving up: this allocation made no progress. Look above for an error, or ask for more time"
  status=1
elif may_try_again; then
  say "cut short before a task had finished, so requeueing"
  requeue
  exit 75
else
  say "giving up: too many allocations in a row were cut short with no progress. Ask for more time or memory"
  status=1
fi
rm -f -- "$false_starts"
exit "$status"
