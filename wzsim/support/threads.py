"""Marks the work that threads can share, since compiled code and numpy's generators let go of the GIL."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Generic, TypeVar

Task = TypeVar("Task")
Answer = TypeVar("Answer")


@dataclass(frozen=True)
class Threaded(Generic[Task, Answer]):
    """A function that spends its time in compiled code, and writes to nothing that another call reads.

    It is called as the function is. An `optimizer.Pool` takes it as leave to use threads.
    """

    function: Callable[[Task], Answer]

    def __call__(self, task: Task) -> Answer:
        return self.function(task)
