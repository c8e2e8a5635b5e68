"""The time that `wzsim finish` takes to give the chance of finishing on time.

A fifth of the days are lost to weather, in runs. `i94` is given a third week in which to overrun. The
targets are 5 s on `i94` and 60 s on `corridor`.
"""

from benchmarks.measure import command
from benchmarks.tables import header, row

WEATHER = "--set weather.lost_share=0.2 --set weather.lost_again=0.45"
I94 = "i94 --set project.max_duration=504 --set costs.target_duration=336 --set costs.disincentive=10000"


def main() -> None:
    header("Job", "Time, s", "Memory, MB", "Processor on one worker, s", "Searches", "Chance on time")
    for job in (I94, "corridor"):
        command(f"optimize {job}")  # fills the cache
        run = command(f"finish {job} {WEATHER} --json")
        alone = command(f"finish {job} {WEATHER} --json --workers 1")  # since Ray's CPU is not counted
        row(
            f"`{job.split()[0]}`",
            f"{run.seconds:.1f}",
            f"{run.megabytes:.0f}",
            f"{alone.cpu_seconds:.1f}",
            str(run.json["searches"]),
            f"{run.json['on_time']:.1%}",
        )
