"""What users can rely on, as lines of text: Python names, commands and flags, JSON keys and CSV columns.

A release adds its lines to the lists beside this file, with `python -m tests.released.surface`. That
never removes a line, and neither may anyone else.
"""

import contextlib
import dataclasses
import inspect
import io
import json
import tempfile
import typing
from pathlib import Path

import pydantic
import typer

import optimizer
import wzsim
from wzapp import figures
from wzapp.cli import app, main
from wzsim.simulation.arrivals.kinds import BUILT_IN

HERE = Path(__file__).parent
COUNTS = HERE.parent.parent / "examples" / "counts.csv"
LIMITED = "--set limits.max_delay=30 --set limits.max_queue=9 --set mainline.lanes=2"
BRIEF = "--population 4 --generations 1"
RUNS = (
    f"evaluate tang-b B1-3 {LIMITED} --series series.csv",
    "optimize tang-a --out schedule.csv",
    "optimize i94 --out dated-schedule.csv",
    f"optimize tang-a --method ga {BRIEF}",
    f"optimize tang-a --fitness simulation {BRIEF} --replications 2 --workers 1 {LIMITED}",
    f"simulate tang-b B1-3 --engine compiled --replications 2 {LIMITED} --trips trips.csv",
    f"compare tang-b --replications 2 {LIMITED}",
    "sweep tang-b --vary mainline.traffic.aadt=30000,60000 --workers 1 --out sweep.csv",
    "frontier tang-a --set project.length=1 --out frontier.csv",
    "windows i94 --out windows.csv",
    f"counts {COUNTS.as_posix()} --where Direction=NB --out counts.csv",
    "reproduce",
    "scenarios",
)


def _is_ours(thing):
    return getattr(thing, "__module__", "").partition(".")[0] in ("wzsim", "optimizer", "wzapp")


def _arguments(name, function):
    """Each argument, with its position where it can be given by position, and whether it can be left out."""
    for place, each in enumerate(inspect.signature(function).parameters.values()):
        if each.name.startswith("_"):
            continue
        yield f"{name}({each.name})"
        if each.kind is each.POSITIONAL_OR_KEYWORD:
            yield f"{name}({each.name}) at {place}"
        if each.default is not each.empty:
            yield f"{name}({each.name}) optional"


def _fields(kind):
    if issubclass(kind, pydantic.BaseModel):
        return list(kind.model_fields)
    if dataclasses.is_dataclass(kind):
        return [field.name for field in dataclasses.fields(kind)]
    return list(getattr(kind, "_fields", ()))


def _members(name, value, seen):
    """An object's public members, and theirs. They go by the path that a user takes, not by a class."""
    if isinstance(value, tuple | list) and not hasattr(value, "_fields"):
        yield from _members(f"{name}[]", value[0], seen) if value else ()
        return
    kind = type(value)
    if not _is_ours(kind) or kind in seen:
        return
    defined = {key for base in kind.__mro__ if _is_ours(base) for key in vars(base)}
    held = set(getattr(value, "__dict__", ())) - set(dir(pydantic.BaseModel))
    for member in sorted({*_fields(kind), *defined, *held} - {"model_config"}):
        if not member.startswith("_"):
            yield f"{name}.{member}"
            if inspect.ismethod(found := getattr(value, member)):
                yield from _arguments(f"{name}.{member}", found)
            else:
                yield from _members(f"{name}.{member}", found, seen | {kind})


def _examples():
    """One of each object that the public functions return or hand to a user's code."""
    met = {}

    class Witness(wzsim.Driver):
        def takes_detour(self, outlook):
            met.update(Outlook=outlook, Driver=set(vars(self)), model=self.model)
            return False

    small = {"project.length": 0.5, "project.max_duration": 6, "costs.lane_rental": [{"rate": 1}]}
    scenario = wzsim.load_scenario("tang-b", small)
    brief = optimizer.GeneticSettings(population=4, generations=1)
    result = optimizer.solve(scenario, fitness="simulation", genetic=brief, replications=2, workers=1)
    simulation = wzsim.simulate(scenario, result.schedule, driver=Witness, replications=1)
    traffic = {"mainline.traffic.aadt": [30_000, 60_000]}
    return met, {
        "Scenario": scenario,
        "Closure": result.schedule[0],
        "Evaluation": wzsim.evaluate(scenario, result.schedule),
        "Simulation": simulation,
        "Outlook": met["Outlook"],
        "Counts": wzsim.read_counts(COUNTS, where={"Direction": "NB"}),
        "GeneticSettings": brief,
        "Pool": optimizer.Pool(1),
        "Result": result,
        "Interrupted": optimizer.Interrupted(None),
        "Comparison": optimizer.compare(scenario, result.schedule, replications=2, workers=1),
        "Frontier": optimizer.frontier(scenario),
        "Sweep": optimizer.sweep(wzsim.load_scenario("tang-a"), traffic, workers=1),
        "ClosureChart": optimizer.windows(scenario),
    }


def python_names():
    for module in (wzsim, optimizer, figures):
        for name in module.__all__:
            yield (path := f"{module.__name__}.{name}")
            thing = getattr(module, name)
            if inspect.isclass(thing):
                yield from (
                    f"{path} is a {base.__name__}" for base in thing.__mro__[1:-1] if not _is_ours(base)
                )
            is_table = thing is wzsim.Scenario  # its arguments are its fields, which are listed below
            if inspect.isfunction(thing) or (inspect.isfunction(thing.__init__) and not is_table):
                yield from _arguments(path, thing)
    met, examples = _examples()
    for name, example in examples.items():
        yield from _members(name, example, set(map(type, examples.values())) - {type(example)})
    yield from (f"Driver.{name}" for name in met["Driver"] if not name.startswith("_"))
    yield from (f"Driver.model.{name}" for name in ("env",) if hasattr(met["model"], name))
    for method in ("takes_detour", "travel"):
        yield from _arguments(f"Driver.{method}", getattr(wzsim.Driver, method))


def _choices(hint):
    if typing.get_origin(hint) is typing.Literal:
        return typing.get_args(hint)
    return [word for inner in typing.get_args(hint) for word in _choices(inner)]


def commands():
    group = typer.main.get_command(app)
    for name, command in {"wzsim": group, **group.commands}.items():
        yield name
        places = [each for each in command.params if each.param_type_name == "argument"]
        hints = typing.get_type_hints(command.callback)
        for each in command.params:
            spellings = [f"argument {places.index(each) + 1}"] if each in places else each.opts
            for spelling in (*spellings, *each.secondary_opts):
                yield f"{name} {spelling}"
                yield from [f"{name} {spelling} optional"] * (not each.required)
                words = BUILT_IN if spelling == "--arrivals" else _choices(hints[each.name])  # or any file
                yield from (f"{name} {spelling} {word}" for word in words)


def _keys(path, value):
    if isinstance(value, dict):
        for key, item in value.items():
            yield f"{path}.{key}"
            yield from _keys(f"{path}.{key}", item)
    elif isinstance(value, list):
        for item in value:
            yield from _keys(f"{path}[]", item)


def outputs():
    """The keys of each command's JSON, and the columns of each CSV file in their order."""
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        for line in RUNS:
            with contextlib.redirect_stdout(io.StringIO()) as out, contextlib.suppress(SystemExit):
                main([*line.split(), "--json"])
            yield from _keys(line.split()[0], json.loads(out.getvalue()))
        for file in Path().glob("*.csv"):
            header = file.read_text(encoding="utf-8-sig").splitlines()[0].split(",")
            yield from (f"{file.name} column {place}: {name}" for place, name in enumerate(header, 1))


LISTS = {"python": python_names, "commands": commands, "outputs": outputs}


def released(name):
    return set((HERE / f"{name}.txt").read_text(encoding="utf-8").splitlines())


if __name__ == "__main__":
    for name, lines in LISTS.items():
        (HERE / f"{name}.txt").touch()
        (HERE / f"{name}.txt").write_text("\n".join(sorted(released(name) | set(lines()))) + "\n")
