"""The chance of finishing on time: within 5 s on i94 and 60 s on corridor, each with room to overrun."""

from benchmarks.measure import command

WEATHER = "--set weather.lost_share=0.2 --set weather.lost_again=0.45"
I94 = "i94 --set project.max_duration=504 --set costs.target_duration=336 --set costs.disincentive=10000"


def main() -> None:
    for job, most in ((I94, 5), ("corridor", 60)):
        command(f"optimize {job}")  # fills the cache
        run = command(f"finish {job} {WEATHER} --json")
        alone = command(f"finish {job} {WEATHER} --json --workers 1")  # since Ray's CPU is not counted
        print(
            f"finish {job.split()[0]}: {run} (at most {most} s), {alone.cpu_seconds:.1f} s of CPU alone, "
            f"{run.json['searches']} searches, {run.json['on_time']:.1%} on time"
        )
