"""A user's subclass of `Driver` or `Highway`, checked for what would otherwise be passed over in silence."""

import inspect
from numbers import Real
from typing import Any

from wzsim.simulation.agents.outlook import Outlook, Route
from wzsim.support.errors import InputError

_ARGUMENTS = ("model", "arrival", "headway", "informed", "error")


def check_driver(driver: Any, built_in: Any, two_lane: bool) -> None:
    """Refuse a `driver` that is no subclass of `built_in`, or has a method that would never be called."""
    if not (isinstance(driver, type) and issubclass(driver, built_in)):
        raise InputError(f"driver must be a subclass of wzsim.Driver, not {driver!r}. Pass the class itself.")
    if two_lane and inspect.getattr_static(driver, "gives_up") is not built_in.gives_up:
        raise InputError(f"{driver.__name__}.gives_up is not modelled on a two-lane road. Remove it.")
    members = _own_members(driver, built_in)
    prepares = any(name == "prepare" for name, _ in members)
    for stage in ("step", "advance"):
        if _is_never_called(stage, members) and not prepares:
            raise InputError(
                f"{driver.__name__}.{stage} would never be called, because the simulation goes from event to "
                "event and has no steps. Override chooses_route, takes_detour, gives_up or travel instead, "
                "or call it from a process that you start in prepare."
            )
    takes_only_model(driver)


def check_model(model: Any, built_in: Any) -> None:
    """Refuse a `model` that is no subclass of `built_in`, or that the simulation could not build or run."""
    if not (isinstance(model, type) and issubclass(model, built_in)):
        raise InputError(f"model must be a subclass of wzsim.Highway, not {model!r}. Pass the class itself.")
    name = model.__name__
    if not _accepts(inspect.signature(inspect.getattr_static(model, "__init__")), 2):
        raise InputError(
            f"{name}.__init__ takes arguments that the simulation cannot give. Write "
            "__init__(self, inputs), and give others a default."
        )
    before_taper = inspect.getattr_static(model, "before_taper")
    if not (inspect.isgeneratorfunction(before_taper) and _accepts(inspect.signature(before_taper), 2)):
        raise InputError(
            f"{name}.before_taper must be a SimPy process. Write before_taper(self, driver), and let it "
            "yield events, such as self.env.timeout(hours)."
        )
    if _is_never_called("step", _own_members(model, built_in)):
        raise InputError(
            f"{name}.step would never be called, because the simulation goes from event to event and has no "
            "steps. Call it from a process that you start in __init__."
        )


def _own_members(subclass: type, built_in: type) -> list[tuple[str, Any]]:
    """All that a subclass and its other bases add to `built_in`, each with its name."""
    bases = subclass.__mro__[: subclass.__mro__.index(built_in)]
    return [pair for base in bases for pair in vars(base).items()]


def _is_never_called(method: str, members: list[tuple[str, Any]]) -> bool:
    """Whether a method is among these members, and none of the others mentions it."""
    is_defined = any(name == method and callable(member) for name, member in members)
    return is_defined and not any(name != method and _mentions(member, method) for name, member in members)


def _mentions(member: Any, name: str) -> bool:
    code = getattr(member, "__code__", None)
    return code is not None and name in (*code.co_names, *code.co_consts)


def takes_only_model(driver: type) -> bool:
    """Whether it is made as Mesa's agents are, rather than with the vehicle's particulars too."""
    signature = inspect.signature(driver)
    takes_all = _accepts(signature, len(_ARGUMENTS))
    if not (takes_all or _accepts(signature, 1)):
        raise InputError(
            f"{driver.__name__}.__init__ takes arguments that the simulation cannot give. Write "
            f"__init__(self, model) or __init__(self, {', '.join(_ARGUMENTS)}), and give others a default."
        )
    wants_them = any(
        parameter.name == "arrival" or parameter.kind == parameter.VAR_POSITIONAL
        for parameter in signature.parameters.values()
    )
    return _accepts(signature, 1) and not (takes_all and wants_them)


def _accepts(signature: inspect.Signature, count: int) -> bool:
    try:
        signature.bind(*range(count))
    except TypeError:
        return False
    return True


def check_made(driver: Any, arrival: float) -> None:
    """Refuse a driver whose `__init__` skipped `Driver`'s, or changed the hour at which it is sent."""
    if hasattr(driver, "trip") and driver.arrival is arrival:
        return
    name = type(driver).__name__
    if not hasattr(driver, "trip"):
        raise InputError(f"{name}.__init__ must call super().__init__(model).")
    if not isinstance(driver.arrival, float | Real) or driver.arrival != arrival:
        raise InputError(
            f"{name}.__init__ changes arrival from {arrival:g} to {driver.arrival}, but the vehicle is "
            "already on its way. Pass arrival on as it is given, or change the scenario's traffic."
        )


def does_give_up(driver: Any, wait_minutes: float) -> bool:
    """The driver's own choice. Its patience prices that choice, so it is checked whatever the rule."""
    patience = driver.patience
    if not isinstance(patience, float | Real) or not float(patience) >= 0:
        raise InputError(
            f"{type(driver).__name__}.patience is {patience!r}. Give one number of minutes, 0 or more."
        )
    choice = driver.gives_up(wait_minutes)
    if choice is None:
        raise InputError(
            f"{type(driver).__name__}.gives_up returned None. Return True or False on every path."
        )
    return bool(choice)


def chosen_name(driver: object, choice: Any, outlook: Outlook) -> str:
    """The name of the detour that `chooses_route` returned, which must be one that was offered."""
    name = choice.name if isinstance(choice, Route) else choice
    offered = [route.name for route in outlook.routes]
    if not isinstance(name, str) or name not in offered:
        raise InputError(
            f"{type(driver).__name__}.chooses_route returned {name!r}, which is not a detour that this "
            f"driver can take now. Return one of outlook.routes (here {', '.join(map(repr, offered))}), or "
            "None for the mainline. They leave out a detour that is passed, is full or bars this truck."
        )
    return name
