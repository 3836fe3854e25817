#!/usr/bin/env bash
#SBATCH --job-name=fitsift
#SBATCH --nodes=1
#SBATCH --ntasks=1
#
# Runs one shard of `fitsift batch` in each task of a Slurm job array. It takes that command's
# arguments, apart from --shard, --resume, --report and --threads, which it sets:
#
#   sbatch --array=1-16 --cpus-per-task=4 slurm_array.sh --manifest jobs.csv
#
# Submit the same line again to do what failed or was cut off.
#
# FITSIFT          the program (default: fitsift, on the PATH)
# FITSIFT_REPORTS  each submission gets a folder of reports in this one (default: reports)
set -euo pipefail

if [ -z "${SLURM_ARRAY_TASK_ID:-}" ]; then
    echo "error: submit this script as a job array: sbatch --array=1-16 $0 ARGUMENTS" >&2
    exit 2
fi

# The tasks are the shards, so an array of any size covers every job.
first=${SLURM_ARRAY_TASK_MIN:?} last=${SLURM_ARRAY_TASK_MAX:?} count=${SLURM_ARRAY_TASK_COUNT:?}
if ((last - first + 1 != count)); then
    echo "error: the array has gaps; submit a whole range, and finished jobs will be skipped" >&2
    exit 2
fi
number=$((SLURM_ARRAY_TASK_ID - first + 1))

exec "${FITSIFT:-fitsift}" batch \
    --shard "$number/$count" \
    --resume \
    --report "${FITSIFT_REPORTS:-reports}/$SLURM_ARRAY_JOB_ID/$number.jsonl" \
    --threads "${SLURM_CPUS_PER_TASK:-${SLURM_CPUS_ON_NODE:-1}}" \
    "$@"
