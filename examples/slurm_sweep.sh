#!/bin/bash
# A sweep as a Slurm job array. Each task does its share of the points, and a last job gathers them.
#
#     bash slurm_sweep.sh TASKS FOLDER SCENARIO [flags of wzsim sweep]
#     bash slurm_sweep.sh 50 results road.toml --points points.csv --fitness simulation
#
# Run it on a login node, with wzsim on the PATH, from a folder that every node can see. FOLDER gets the
# logs, the finished points, sweep.csv and sweep.html. Run again, it does only the points that are missing.
#
# For PBS, Grid Engine or LSF, rewrite these directives and the two sbatch lines, and take the task's number
# from PBS_ARRAY_INDEX, SGE_TASK_ID or LSB_JOBINDEX.
#
#SBATCH --job-name=wzsim-sweep
#SBATCH --ntasks=1
#SBATCH --cpus-per-task=1
#SBATCH --mem-per-cpu=2G
#SBATCH --time=04:00:00
set -euo pipefail

step=submit
if [[ ${1-} == share || ${1-} == gather ]]; then
    step=$1
    shift
fi
if (($# < 4)) || [[ ! $1 =~ ^[1-9][0-9]*$ ]]; then
    echo "Usage: bash slurm_sweep.sh TASKS FOLDER SCENARIO [flags of wzsim sweep]" >&2
    exit 2
fi
tasks=$1
folder=$2
sweep=(wzsim sweep "${@:3}" --checkpoint "$folder/points.jsonl" --workers "${SLURM_CPUS_PER_TASK:-1}")

case $step in
submit)
    mkdir -p "$folder"
    array=$(sbatch --parsable --array="1-$tasks" --output="$folder/share-%a.log" "$0" share "$@")
    # However the tasks end, the last job runs. It does any points that they left.
    sbatch --dependency="afterany:${array%%;*}" --output="$folder/gather.log" "$0" gather "$@"
    ;;
share)
    exec "${sweep[@]}" --share "$SLURM_ARRAY_TASK_ID/$tasks"
    ;;
gather)
    exec "${sweep[@]}" --out "$folder/sweep.csv" --report "$folder/sweep.html"
    ;;
esac
