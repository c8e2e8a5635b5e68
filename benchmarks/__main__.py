import sys
from importlib import import_module

NAMES = ("genetic", "exact", "simulation", "robust", "parallel", "project", "teaching")

for name in sys.argv[1:] or NAMES:
    if name not in NAMES:
        sys.exit(f"There is no benchmark '{name}'. Choose from: {', '.join(NAMES)}.")
    print(f"\n== {name} ==")
    import_module(f"benchmarks.{name}").main()
