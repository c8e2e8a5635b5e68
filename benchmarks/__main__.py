import argparse
import subprocess
import sys
from pathlib import Path

from benchmarks import NAMES, RESULTS

parser = argparse.ArgumentParser(prog="python -m benchmarks")
parser.add_argument("names", nargs="*", metavar="NAME", help=f"{', '.join(NAMES)}; by default all")
parser.add_argument("--beside", type=Path, metavar="CHECKOUT", help="give times as ratios to that checkout's")
parser.add_argument(
    "--record", action="store_true", help="keep the output in benchmarks/results, for the manual"
)
arguments = parser.parse_args()

if arguments.beside:
    from benchmarks import beside

    beside.main(arguments.beside, arguments.names)
    sys.exit()

for name in arguments.names:
    if name not in NAMES:
        sys.exit(f"There is no benchmark '{name}'. Choose from: {', '.join(NAMES)}.")

failed = []
for name in arguments.names or NAMES:
    print(f"\n== {name} ==", flush=True)
    # A process each, or one benchmark's peak memory would hide the next one's.
    command = [sys.executable, "-c", f"from benchmarks.{name} import main; main()"]
    run = subprocess.run(command, stdout=subprocess.PIPE if arguments.record else None, encoding="utf-8")
    print(run.stdout or "", end="", flush=True)
    if run.returncode:
        failed.append(name)
    elif arguments.record:
        RESULTS.mkdir(exist_ok=True)
        (RESULTS / f"{name}.txt").write_text(run.stdout.lstrip("\n"), encoding="utf-8")
if failed:
    sys.exit(f"These benchmarks failed: {', '.join(failed)}.")
