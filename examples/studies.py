"""The sensitivity studies of Tang (2008), sections 5.2 to 5.4, solved with the exact search.

python examples/studies.py [FOLDER]    also writes each study's points to the folder as CSV
"""

import sys
from pathlib import Path

import optimizer
import wzsim

AADT, CREW = "mainline.traffic.aadt", "project.use_crews"
CREWS = ["M-1", "B-25B", "M-3", "M-4"]
TRAFFIC = range(20_000, 60_001, 2_500)
SOME_TRAFFIC = range(30_000, 60_001, 5_000)
DURATIONS = range(40, 89, 4)
CAPACITIES = range(1_100, 1_701, 100)

STUDIES = {
    "5.2 crews without the detour": ("tang-a", {}, {AADT: TRAFFIC, CREW: CREWS}),
    "5.2 mixed crews without the detour": ("tang-a", {}, {AADT: TRAFFIC}),
    "5.3 crews with the detour": ("tang-b", {}, {AADT: TRAFFIC, CREW: CREWS}),
    "5.3 mixed crews with the detour": ("tang-b", {}, {AADT: TRAFFIC}),
    "5.4.1 duration without the detour": (
        "tang-a",
        {},
        {"project.max_duration": DURATIONS, AADT: SOME_TRAFFIC},
    ),
    "5.4.1 duration with the detour": ("tang-b", {}, {"project.max_duration": DURATIONS, AADT: SOME_TRAFFIC}),
    "5.4.2 detour capacity": ("tang-b", {}, {"detour.capacity": CAPACITIES, AADT: SOME_TRAFFIC}),
    "5.4.2 detour capacity by crew": ("tang-b", {AADT: 55_000}, {"detour.capacity": CAPACITIES, CREW: CREWS}),
    "5.4.3 night factor": ("tang-b", {}, {AADT: TRAFFIC, "costs.night_factor": [1.0, 1.1, 1.2]}),
}

for title, (name, overrides, vary) in STUDIES.items():
    # Starting Ray anew for each of these short sweeps would cost more than it saves.
    study = optimizer.sweep(wzsim.load_scenario(name, overrides), vary, workers=1)
    points, (rows, *columns) = study.to_frame(), study.keys
    totals = (
        points.pivot(index=rows, columns=columns, values="total")
        if columns
        else points.set_index(rows)["total"]
    )
    print(f"\nSection {title}: least total cost\n{totals.round().astype('Int64').to_string()}")
    for threshold in study.thresholds:
        if rows == AADT:
            span = f"{threshold.low}-{threshold.high} {threshold.where or ''}"
            print(f"  {span}: {threshold.kind} {threshold.before} -> {threshold.after}")
    if len(sys.argv) > 1:
        Path(sys.argv[1]).mkdir(parents=True, exist_ok=True)
        points.to_csv(Path(sys.argv[1], f"{title.replace(' ', '-')}.csv"), index=False)
