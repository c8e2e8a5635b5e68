"""Records that compiled code reads, each declared once as a class whose fields mypy can check."""

from typing import Annotated, Any, TypeVar, get_args, get_origin, get_type_hints

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Records = NDArray[Any]
"""An array of records, or of whole numbers or flags."""

_FORMATS = {float: "f8", int: "i8", bool: "?"}


class Record:
    """The type of one entry of a record array. `dtype_of` gives the array's own type.

    A field is a float, an int or a bool, or is `Annotated` with NumPy's format, such as "i4" or ("f8", 4).
    Compiled code may read a field as an attribute, and Python by its name, or after `read_records`.
    """

    def __getitem__(self, field: str) -> Any: ...

    def __setitem__(self, field: str, value: Any) -> None: ...


Entry = TypeVar("Entry", bound=Record)


def dtype_of(record: type[Record]) -> np.dtype:
    """The NumPy type of an array of these records."""
    fields = [
        (name, get_args(kind)[1] if get_origin(kind) is Annotated else _FORMATS[kind])
        for name, kind in get_type_hints(record, include_extras=True).items()
    ]
    return np.dtype(fields, align=True)


def read_records(record: type[Entry], array: Records) -> list[Entry]:
    """Copies of an array's entries whose fields Python can read as attributes, as compiled code does."""
    entries = []
    for values in array.tolist():
        entries.append(entry := record())
        vars(entry).update(zip(record.__annotations__, values, strict=True))
    return entries
