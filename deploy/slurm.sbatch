#!/usr/bin/env bash
# Runs a study on a Ray cluster that fills the job's allocation. With srd-batch on the PATH:
#
#   sbatch -N 4 -c 32 --mem=64G --time=8:00:00 deploy/slurm.sbatch STUDY OUT [FLAGS]
#
# FLAGS go to `srd-batch run`. A job that is preempted, or is two minutes from its time limit, goes
# back into the queue. It then starts this script again, and the run resumes from what is in OUT.
#
#SBATCH --job-name=srd-batch
#SBATCH --ntasks-per-node=1
#SBATCH --requeue
#SBATCH --signal=B:USR1@120
#SBATCH --open-mode=append
set -euo pipefail

if (($# < 2)) || [[ -z ${SLURM_JOB_ID:-} ]]; then
    echo "Usage: sbatch [OPTIONS] slurm.sbatch STUDY OUT [FLAGS of srd-batch run]" >&2
    exit 2
fi
if ! command -v srd-batch >/dev/null; then
    echo "srd-batch is not on the PATH. Activate its environment before you call sbatch." >&2
    exit 2
fi

# Runs this node's Ray until told to stop. Takes the token on standard input, and flags for Ray.
ray_node() {
    [[ -O $folder ]] || mkdir -m 700 "$folder" || exit
    ray=''
    trap 'clear_node 2>/dev/null' EXIT
    trap 'trap "" TERM USR1; exit 0' TERM USR1
    (umask 077 && cat >"$RAY_AUTH_TOKEN_PATH")

    # Ray probes cloud metadata addresses unless its HOME has this file. So the folder becomes its
    # HOME, while S3 keys, compiled kernels and `pip install --user` stay in the real one.
    echo '{}' >"$folder/ray_bootstrap_config.yaml"
    ln -sfn "$HOME/.aws" "$folder/.aws"
    export XDG_CACHE_HOME=${XDG_CACHE_HOME:-$HOME/.cache}
    export PYTHONUSERBASE=${PYTHONUSERBASE:-$HOME/.local}

    # Left alone, Ray would size itself by the whole machine. Half of the job's memory is for tasks,
    # a fifth for the data that they share, and the rest for the run and Ray's own processes.
    local megabytes=${SLURM_MEM_PER_NODE:-$((${SLURM_MEM_PER_CPU:-0} * SLURM_CPUS_ON_NODE))}
    local bytes=$((megabytes * 1024 * 1024)) size=(--num-cpus="$SLURM_CPUS_ON_NODE" --num-gpus=0)
    ((bytes == 0)) || size+=(--memory=$((bytes / 2)) --object-store-memory=$((bytes / 5)))

    # A port of 0 is any free one, so that jobs can share a node.
    HOME=$folder setsid ray start --block "$@" "${size[@]}" --dashboard-agent-listen-port=0 \
        --min-worker-port=0 --max-worker-port=0 >"$folder/ray.log" 2>&1 &
    ray=$!
    wait $ray || { echo "Ray failed on $SLURMD_NODENAME:" && cat "$folder/ray.log" && exit 1; } >&2
}

# Some of Ray's processes outlive it, and would make the folder anew. `setsid` has put them all in
# one session, which has the id of `ray start`.
clear_node() {
    set +e
    [[ -z $ray ]] || { kill "$ray"; wait; kill -KILL $(ps -o pid= -s "$ray"); }
    rm -rf "$folder"
}

# Stops the run before Ray, so that the run can record its parts and give up its lock on OUT.
stop() {
    trap '' TERM USR1
    if [[ -n $run ]]; then kill "$run" 2>/dev/null && wait "$run"; fi || true
    # srun passes USR1 on, whereas on TERM it would kill the workers before they clear up.
    kill -USR1 $workers $head 2>/dev/null || true
    wait
    run='' workers='' head=''
}

requeue() {
    echo "The time limit is near, so the job goes back into the queue."
    stop
    scontrol requeue "$SLURM_JOB_ID"
    exit 1
}

# The job's own folder has the same name on every node. Ray's sockets lie in it, and a socket's path
# may have some 100 characters at most.
parent=${TMPDIR:-/tmp}
((${#parent} <= 20)) || parent=/tmp
folder=$(mktemp -d "$parent/srd-XXXXXX")
token=$(od -An -N32 -tx1 /dev/urandom | tr -d ' \n')
export -n token # even if the user exports that name, no process gets it in its environment

unset RAY_ADDRESS RAY_AUTH_TOKEN
export RAY_AUTH_MODE=token RAY_AUTH_TOKEN_PATH=$folder/token RAY_TMPDIR=$folder
export RAY_USAGE_STATS_ENABLED=0 RAY_USAGE_STATS_REPORT_URL=http://127.0.0.1:9
export RAY_GRACEFUL_SHUTDOWN_DRAIN_TIMEOUT_S=0 # or Slurm would kill Ray before it has stopped
# Despite its name, a 0 here keeps Ray to loopback on Linux too.
export RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER=$((SLURM_JOB_NUM_NODES > 1))

run='' workers='' head=''
trap stop EXIT
trap 'exit 143' TERM # scancel, or a preemption, after which Slurm itself requeues the job
trap requeue USR1

echo "Job $SLURM_JOB_ID, start $((${SLURM_RESTART_COUNT:-0} + 1)), on $SLURM_JOB_NODELIST."
# Ray Client's server is not used, but can neither be switched off nor be given port 0.
port=$(python3 -c 'import socket; print(socket.create_server(("127.0.0.1", 0)).getsockname()[1])')
flags=(--head --port=0 --include-dashboard=false --ray-client-server-port="$port")
if ((SLURM_JOB_NUM_NODES > 1)); then # the others reach this node where Slurm does
    host=$(scontrol show node "$SLURMD_NODENAME" | grep -oP 'NodeAddr=\K\S+')
    flags+=(--node-ip-address="$(getent ahostsv4 "$host" | awk 'END {print $1}')")
fi
ray_node "${flags[@]}" < <(echo "$token") &
head=$!
until [[ -s $folder/ray/ray_current_cluster ]]; do
    kill -0 "$head" 2>/dev/null || exit 1
    sleep 0.2
done
address=$(<"$folder/ray/ray_current_cluster")

if ((others = SLURM_JOB_NUM_NODES - 1)); then # they take tasks as soon as they have joined
    worker="$(declare -p folder; declare -f ray_node clear_node); ray_node --address=$address"
    srun --nodes=$others --ntasks=$others --exclude="$SLURMD_NODENAME" --export=ALL \
        --cpu-bind=none --kill-on-bad-exit=0 bash -c "$worker" < <(echo "$token") &
    workers=$!
fi

# In the background, since bash runs no trap while a command is in the foreground.
srd-batch run "$1" --out "$2" --address "$address" "${@:3}" &
run=$!
wait "$run"
