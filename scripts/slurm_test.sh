#!/usr/bin/env bash
# Tests slurm_array.sh on a real Slurm of one node, which it starts on loopback and then stops.
#
#   sudo scripts/slurm_test.sh target/debug/fitsift
#
# Needs Debian's slurmctld, slurmd, slurm-client, munge, iproute2 and jq. A Slurm that the machine
# already runs is left alone: this one has its own configuration, key, sockets and ports.
set -euo pipefail
shopt -s inherit_errexit
PATH=$PATH:/usr/sbin

fail() {
    echo "error: $*" >&2
    exit 1
}

[ $# = 1 ] || fail "usage: $0 FITSIFT"
[ "$(id -u)" = 0 ] || fail "slurmd must run as root"
for tool in munged mungekey slurmctld slurmd sbatch ss jq; do
    command -v "$tool" >/dev/null || fail "$tool is not installed"
done

# The daemons listen on the address of the host's name. If that is not loopback, change the name
# for this script alone.
if [[ $(getent ahostsv4 "$(hostname)" || true) != 127.* ]]; then
    [ "$(hostname)" != localhost ] || fail "localhost is not a loopback address"
    exec unshare --uts sh -c 'hostname localhost && exec "$@"' sh "$0" "$@"
fi
host=$(hostname -s)
address=$(getent ahostsv4 "$(hostname)" | awk 'NR == 1 { print $1 }')

scripts=$(cd "$(dirname "$0")" && pwd)
FITSIFT=$(realpath "$1")
work=$(mktemp -d)
daemons=()
unset "${!SLURM_@}" "${!SBATCH_@}" FITSIFT_REPORTS
export FITSIFT SLURM_CONF=$work/slurm.conf SOURCE_DATE_EPOCH=1700000000

# Runs a command until it succeeds, for at most $1 seconds.
await() {
    local deadline=$((SECONDS + $1))
    until "${@:2}"; do
        ((SECONDS < deadline)) || return 1
        sleep 0.1
    done
}

has_ended() { ! kill -0 "$1" 2>/dev/null; }
queue_is_empty() { [ -z "$(timeout 5 squeue --noheader 2>/dev/null)" ]; }
node_is_idle() { [ "$(timeout 5 sinfo --noheader --format=%t 2>/dev/null)" = idle ]; }

stop() {
    local status=$? at
    set +e
    if ((status != 0)); then
        tail -n 15 "$work"/*.log "$work"/slurm-*.out >&2
        if ((${#daemons[@]} == 3)); then
            timeout 5 scancel --partition=test
            await 10 queue_is_empty
        fi
    fi
    for ((at = ${#daemons[@]} - 1; at >= 0; at--)); do
        kill "${daemons[at]}"
        await 5 has_ended "${daemons[at]}" || kill -KILL "${daemons[at]}"
    done
    wait
    rm -rf "$work"
    exit "$status"
}
trap stop EXIT
trap 'exit 1' INT TERM HUP

# The first of two neighbouring ports that are free, below those that the kernel hands out.
free_ports() {
    local port=$((20000 + RANDOM % 10000))
    while [ -n "$(ss -Htan "sport = :$port or sport = :$((port + 1))")" ]; do
        port=$((port + 2))
    done
    echo "$port"
}

start() {
    "$@" >"$work/$1.log" 2>&1 &
    daemons+=($!)
}

start_slurm() {
    local port
    port=$(free_ports)
    mkdir state spool
    cat >slurm.conf <<EOF
ClusterName=fitsift
SlurmctldHost=$host($address)
SlurmctldPort=$port
SlurmdPort=$((port + 1))
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
AuthInfo=socket=$work/munge.socket
SlurmUser=root
StateSaveLocation=$work/state
SlurmdSpoolDir=$work/spool
SlurmctldPidFile=$work/slurmctld.pid
SlurmdPidFile=$work/slurmd.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MailProg=/bin/true
SlurmdParameters=config_overrides
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=batch_sched_delay=0,sched_min_interval=0,sched_interval=1
NodeName=node NodeHostname=$host NodeAddr=$address CPUs=8
PartitionName=test Nodes=node Default=YES
EOF
    # munged refuses a socket that others cannot reach.
    chmod 755 "$work"
    mungekey --create --keyfile=munge.key
    start munged --foreground --socket="$work/munge.socket" --key-file="$work/munge.key" \
        --pid-file="$work/munge.pid" --seed-file="$work/munge.seed" --origin="$address"
    await 20 test -S munge.socket || fail "munged did not start"
    start slurmctld -D
    start slurmd -D -N node
    await 60 node_is_idle || fail "the node did not come up"
}

check_loopback() {
    local listening
    listening=$(ss -Hltunp | grep -E "pid=(${daemons[1]}|${daemons[2]})," | awk '{ print $5 }')
    [ "$(wc -l <<<"$listening")" -ge 2 ] || fail "the daemons' sockets were not found"
    if grep -v '^127\.' <<<"$listening"; then
        fail "a daemon listens beyond loopback"
    fi
}

make_archive() {
    local night
    for night in 1 2 3 4 5; do
        mkdir -p "archive/night $night"
        cp "$scripts"/../testdata/sample/{image,events,cube,mosaic}.fits "archive/night $night"
    done
    gzip "archive/night 2/events.fits"
    head -c 5000 "archive/night 1/image.fits" >archive/damaged.fits
    printf 'image\ncircle(30,30,25)\n-box(30,30,6,4,20)\n' >sources.reg
}

# Submits the array $1, and waits. It must end with status $2, and its reports must count as $3.
submit() {
    local id status=0 counts
    id=$(timeout 120 sbatch --parsable --wait --array="$1" --cpus-per-task=2 \
        "$scripts/slurm_array.sh" sources.reg archive --hdu all --out-dir on-slurm) || status=$?
    [ "$status" = "$2" ] || fail "the array $1 ended with status $status, not $2"
    [ "$(find "reports/$id" -size +0 -name '*.jsonl' | wc -l)" = 4 ] || fail "a shard did nothing"
    counts=$(cat "reports/$id"/*.jsonl | jq -r .status | sort | uniq -c | xargs)
    [ "$counts" = "$3" ] || fail "the array $1 reported '$counts', not '$3'"
    echo "array $1: $counts"
}

cd "$work"
make_archive
start_slurm
check_loopback

submit 1-4 1 "20 done 1 failed"
cp "archive/night 1/image.fits" archive/damaged.fits
submit 0-3 0 "1 done 20 skipped"

"$FITSIFT" batch sources.reg archive --hdu all --out-dir local --quiet
diff --recursive --exclude=.fitsift-batch local on-slurm || fail "the outputs differ"
echo "The array's outputs are those of a local batch."
