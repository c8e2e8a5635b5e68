"""A user's function for arrivals, and the checks on what it returns."""

import numpy as np

from wzsim.simulation.arrivals.kinds import Function
from wzsim.support.errors import InputError
from wzsim.support.records import Floats

OVERRUN = 1  # hours past the horizon to which a function may put off its last vehicles


def hours_from(
    function: Function, label: str, rng: np.random.Generator, even: Floats, horizon: float
) -> Floats:
    """The hours of arrival that a function makes of even ones, in a horizon of so many hours."""
    name = f"The function for arrivals, {label},"
    try:
        returned = function(rng, even)
    except Exception as error:
        raise InputError(
            f"{name} raised {type(error).__name__}: {error}. It is called as f(rng, even), with a NumPy "
            "generator and an array of hours."
        ) from error
    try:
        hours = np.asarray(returned)
    except ValueError:  # lists of unequal lengths
        hours = np.asarray(None)
    if hours.ndim != 1 or hours.dtype.kind not in "iuf":
        shown = "None" if returned is None else f"an object of type {type(returned).__name__}"
        raise InputError(f"{name} returned {shown}. Return one flat array or list of hours, as numbers.")
    hours = hours.astype(float, copy=False)
    faults = (
        (~np.isfinite(hours), "Return only finite numbers."),
        (hours < 0, "That is before the horizon starts. Leave such vehicles out, as with hours[hours >= 0]."),
        (
            hours > horizon + OVERRUN,
            f"The horizon ends at {horizon:g}. Return hours, not minutes or seconds.",
        ),
        (np.diff(hours, prepend=0.0) < 0, "That is earlier than the one before. Sort them, as with np.sort."),
    )
    for is_wrong, mend in faults:
        if is_wrong.any():
            index = is_wrong.argmax()
            raise InputError(f"{name} returned {hours[index]:g} at index {index}. {mend}")
    return hours
