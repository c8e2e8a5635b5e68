"""The dissertation's ten schedules: its cost, our price for it, and our optimum."""

import csv
from dataclasses import dataclass
from typing import Any

from optimizer.result import Result
from optimizer.solve import solve
from wzsim.analytic.evaluate import evaluate
from wzsim.readers.scenarios.load import load_scenario
from wzsim.readers.schedules.load import load_schedule
from wzsim.results import Evaluation
from wzsim.support import bundle
from wzsim.support.progress import Progress, silent


@dataclass(frozen=True)
class Case:
    schedule: str
    table: str
    scenario: str
    crews: str
    printed: float
    priced: Evaluation
    optimum: Result

    def to_dict(self) -> dict[str, Any]:
        return vars(self) | {
            "priced": self.priced.cost.total,
            "violations": list(self.priced.violations),
            "optimum": self.optimum.cost.total,
            "proven": self.optimum.proven,
        }


@dataclass(frozen=True)
class Reproduction:
    cases: tuple[Case, ...]

    def to_dict(self) -> dict[str, Any]:
        return {"cases": [case.to_dict() for case in self.cases]}


def reproduce(progress: Progress = silent) -> Reproduction:
    """Price and solve each published problem."""
    rows = list(csv.DictReader(bundle.PRINTED_COSTS.read_text(encoding="utf-8").splitlines()))
    cases: list[Case] = []
    for row in rows:
        progress(f"Solving {row['schedule']}", len(cases) / len(rows))
        crews = {} if row["crews"] == "all" else {"project.use_crews": row["crews"]}
        scenario = load_scenario(bundle.scenarios()[row["scenario"]], crews)
        priced = evaluate(scenario, load_schedule(bundle.schedules()[row["schedule"]], scenario))
        names = row["schedule"], row["table"], row["scenario"], row["crews"]
        cases.append(Case(*names, float(row["total"]), priced, solve(scenario)))
    return Reproduction(tuple(cases))
