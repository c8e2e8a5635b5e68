"""A whole job: the bundled interstate, with 24 lane-miles in four stages over three months."""

from benchmarks.measure import command


def main() -> None:
    command("optimize interstate")  # fills the cache
    for line in ("optimize interstate", "strategies interstate", "strategies interstate --fitness expected"):
        run = command(f"{line} --json")
        proofs = [each["proven"] for each in run.json.get("strategies", [run.json])]
        print(f"{line}: {run}, {run.cpu_seconds:.1f} s of CPU, {sum(proofs)} of {len(proofs)} proven")
