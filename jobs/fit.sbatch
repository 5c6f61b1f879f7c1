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

# Modules go here, as in: module load openmpi petsc || exit

tdtfit=tdtfit
launcher=auto # or srun, or mpirun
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

say() { printf '%(%F %T)T job %s: %s\n' -1 "$job" "$1" >&2; }

tasks_done() {
  local pattern='"tasks_done": *([0-9]+)'
  if [[ $("$tdtfit" status --json -- "$run" 2>/dev/null) =~ $pattern ]]; then echo "${BASH_REMATCH[1]}"; else echo 0; fi
}

# Bash runs a trap only between commands, so the fit runs in the background. Each signal ends a `wait` early.
fit() {
  local launch=(mpirun) child status
  if [[ $launcher == srun || ($launcher == auto && $(srun --mpi=list 2>&1) == *pmix*) ]]; then
    launch=(srun --mpi=pmix)
  fi
  "${launch[@]}" "$tdtfit" fit "$study" -o "$run" "${fit_options[@]}" &
  child=$!
  trap 'say "got a signal, so saving the run"; kill -USR1 "$child" 2>/dev/null' USR1 TERM
  while kill -0 "$child" 2>/dev/null; do wait "$child"; done
  wait "$child"
  status=$?
  trap '' USR1 TERM
  return "$status"
}

# SLURM holds a requeued job back for minutes, unless it is given a start time.
requeue() {
  scontrol requeue "$job" || return
  scontrol update JobId="$job" StartTime=now+2 2>/dev/null
  return 0
}

say "allocation $((${SLURM_RESTART_COUNT:-0} + 1)) of $run"
before=$(tasks_done)
fit
status=$?

if ((status == 0)); then
  say "done"
elif ((status == 2)); then
  say "not requeued, since the input was refused"
elif [[ $(squeue --noheader --jobs="$job" --states=all --format=%T) =~ COMPLETING|CANCELLED|PENDING ]]; then
  say "ended from outside. The run is saved: submit it again to go on, unless SLURM has requeued it"
elif (($(tasks_done) == before)); then
  say "giving up: this allocation made no progress. Look above for an error, or ask for more time"
  status=1
else
  say "unfinished, so requeueing"
  requeue || say "SLURM refused to requeue. The run is saved: submit it again to go on"
fi
exit "$status"
