import subprocess
import sys

NAMES = (
    "genetic",
    "exact",
    "simulation",
    "expected",
    "diversion",
    "robust",
    "parallel",
    "project",
    "teaching",
    "planner",
    "roads",
)

for name in sys.argv[1:] or NAMES:
    if name not in NAMES:
        sys.exit(f"There is no benchmark '{name}'. Choose from: {', '.join(NAMES)}.")
    print(f"\n== {name} ==", flush=True)
    # A process each, or one benchmark's peak memory would hide the next one's.
    if code := subprocess.call([sys.executable, "-c", f"from benchmarks.{name} import main; main()"]):
        sys.exit(code)
