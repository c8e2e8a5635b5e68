"""Tasks on threads of this process, which cost nothing to start but take turns at Python's own work."""

import time
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from itertools import islice
from queue import Empty, SimpleQueue
from typing import Any

MOST_THREADS = 16  # more would only wait for the GIL


class Threads:
    def __init__(self, count: int) -> None:
        self.count = count
        self._executor: ThreadPoolExecutor | None = None

    def close(self) -> None:
        """Wait for the tasks that have begun, since compiled code cannot be stopped, and drop the rest."""
        if self._executor:
            self._executor.shutdown(cancel_futures=True)
        self._executor = None

    def map(self, function: Callable[[Any], Any], tasks: Iterable[Any]) -> Iterator[Any]:
        """The answers in the tasks' order. The first is worked out here, which compiles the code."""
        tasks = iter(tasks)
        yield from map(function, tasks if self.count == 1 else islice(tasks, 1))
        if self.count > 1:
            yield from in_order(self.as_finished(function, enumerate(tasks)))

    def as_finished(
        self, function: Callable[[Any], Any], tasks: Iterator[tuple[int, Any]]
    ) -> Iterator[tuple[int, Any]]:
        """Each numbered task's answer. A task is taken only shortly before a thread is free for it."""
        self._executor = executor = self._executor or ThreadPoolExecutor(self.count, "wzsim")
        finished: SimpleQueue[Future[Any]] = SimpleQueue()
        running: dict[Future[Any], int] = {}
        try:
            while True:
                while len(running) < 2 * self.count and (numbered := next(tasks, None)):
                    future = executor.submit(function, numbered[1])
                    running[future] = numbered[0]
                    future.add_done_callback(finished.put)
                if not running:
                    return
                future = _next_of(finished)
                yield running.pop(future), future.result()
        finally:
            for future in running:
                future.cancel()


def in_order(answers: Iterable[tuple[int, Any]]) -> Iterator[Any]:
    """Numbered answers by their numbers, from 0."""
    early = {}
    due = 0
    for index, answer in answers:
        early[index] = answer
        while due in early:
            yield early.pop(due)
            due += 1


def _next_of(finished: SimpleQueue[Future[Any]]) -> Future[Any]:
    """The wait is in our own code, where `safe_interrupts` acts at once, and short, for Windows to notice."""
    while True:
        with suppress(Empty):
            return finished.get(timeout=0.1)


class Pace:
    """How well threads have used the cores since this was made."""

    def __init__(self) -> None:
        self._began = time.perf_counter()
        self._used = time.process_time()

    def seconds_lost(self, cores: int) -> float:
        """Beside processes that would have kept all these cores busy."""
        return time.perf_counter() - self._began - (time.process_time() - self._used) / cores
