"""Independent tasks, run in this process and its threads, or on the Ray that cluster.py starts or joins."""

import math
import os
import pickle
import sys
import time
import warnings
from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import ExitStack, suppress
from contextvars import ContextVar
from functools import lru_cache
from itertools import islice, takewhile
from pathlib import Path
from typing import Any, Self, TypeVar

from optimizer.parallel.cluster import NO_RAY, check_address, has_ray, join_cluster, start_local_ray
from optimizer.parallel.threads import MOST_THREADS, Pace, Threads, in_order
from wzsim.support.arguments import check_types
from wzsim.support.errors import InputError, check_count
from wzsim.support.messages import say
from wzsim.support.threads import Threaded

Task = TypeVar("Task")
Answer = TypeVar("Answer")

WORTH_STARTING = 8.0  # seconds that the other cores must save: Ray's start and stop, and loading the code
MAX_WORKERS = 4096
FEW_CORES = 4  # threads keep so many busy, and if they seem not to, other programs have the cores


_deadline = ContextVar("deadline", default=math.inf)


class WorthSpreading(Exception):
    """A task has run for so long in this process that the job would repay starting workers."""


def give_way(_task: str, _share: float) -> None:
    """The `Progress` by which a long task gives way, so that idle cores need not wait for its end."""
    if time.monotonic() > _deadline.get():  # never, in a worker
        raise WorthSpreading


class Pool:
    """Runs pure functions over tasks, with the same answers however many workers there are.

        with Pool(workers=4) as pool:
            simulation = wzsim.simulate(scenario, schedule, pool=pool)

    Args:
        workers: How many processes to use. By default it works in this one, with the compiled engine's tasks
            on threads, until a job proves long enough to repay starting Ray on every usable core.
        ray_address: The HOST:PORT of a cluster to join. A Ray that is already running is used, and left so.
    """

    def __init__(self, workers: int | None = None, ray_address: str | None = None) -> None:
        check_types(Pool, locals())
        if workers is not None:
            check_count("workers", workers, 1, MAX_WORKERS)
        if ray_address is not None:
            check_address(ray_address)
        is_free = workers is None and ray_address is None
        self._threads = Threads(min(usable_cores(), MOST_THREADS) if is_free else 1)
        self._threads_fall_short = False
        if workers != 1 and not has_ray():
            if workers:
                warnings.warn(f"One process does the work, not {workers}. {NO_RAY}", RuntimeWarning, 2)
            workers = 1
        self._forced = workers
        self._address = ray_address
        self._remote: Any = None
        self._sent: tuple[bytes, Any] = b"", None
        """The last function that Ray was given, pickled, and Ray's reference to it."""
        self._cleanup = ExitStack()
        self.workers = workers or usable_cores()
        """How many tasks can run at once, now or when Ray has started."""

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._remote = None
        self._sent = b"", None
        with self._cleanup:
            self._threads.close()

    def map(
        self, function: Callable[[Task], Answer], tasks: Sequence[Task], share: float = 1.0
    ) -> Iterator[Answer]:
        """The answers in the tasks' order. `share` is the part of the whole job that these tasks are.

        Call the function once on something small beforehand, so that workers find its code compiled.
        A task that may be long should report its progress to `give_way`. One that spends its time in
        compiled code should be `Threaded`, and short, since an interrupt waits for those that have begun.
        """
        return in_order(self.as_finished(function, tasks, share))

    def as_finished(
        self, function: Callable[[Task], Answer], tasks: Sequence[Task], share: float = 1.0
    ) -> Iterator[tuple[int, Answer]]:
        """As `map`, but each answer comes with its task's index as soon as it is there."""
        index = 0
        if isinstance(function, Threaded) and self._threads.count > 1 and len(tasks) > 1 and not self._remote:
            index = yield from self._on_threads(function, tasks, share)
        spent = 0.0
        outgrown = False
        while index < len(tasks):
            left = len(tasks) - index
            to_come = len(tasks) / share - index
            ahead = spent / index * to_come if spent > 0.2 or index > 2 else 0.0
            if self._remote or (self._should_start(math.inf if outgrown else ahead, left) and self._start()):
                yield from self._spread(function, tasks, index)
                return
            # If this task takes longer, the others alone repay starting Ray, should they be as long.
            may_start = self.workers > 1 and left > 1
            seconds = WORTH_STARTING / (1 - 1 / self.workers) / (to_come - 1) if may_start else math.inf
            began = time.perf_counter()
            token = _deadline.set(time.monotonic() + max(0.2, seconds))
            try:
                answer = function(tasks[index])
            except WorthSpreading:
                outgrown = True
                continue
            finally:
                _deadline.reset(token)
            outgrown = False
            spent += time.perf_counter() - began
            yield index, answer
            index += 1

    def _on_threads(
        self, function: Callable[[Task], Answer], tasks: Sequence[Task], share: float
    ) -> Generator[tuple[int, Answer], None, int]:
        """The first tasks' answers, and then their number. That is all of them, unless Ray has started."""
        done = 0
        while done < len(tasks) and not (self._threads_fall_short and self._start()):
            self._threads_fall_short = False
            first = done
            pace = Pace()
            waiting = takewhile(lambda _: not self._threads_fall_short, islice(enumerate(tasks), first, None))
            for answer in self._threads.as_finished(function, waiting):
                done += 1
                if self.workers > FEW_CORES and done - first >= min(self._threads.count, len(tasks)):
                    lost = pace.seconds_lost(min(self.workers, len(tasks))) / (done - first)
                    self._threads_fall_short |= lost * (len(tasks) / share - done) > WORTH_STARTING
                yield answer
        return done

    def _should_start(self, seconds_ahead: float, tasks_left: int) -> bool:
        if self._address:
            return True
        if self.workers == 1 or tasks_left < 2:
            return False
        return bool(self._forced) or seconds_ahead * (1 - 1 / self.workers) > WORTH_STARTING

    def _start(self) -> bool:
        try:
            if not ("ray" in sys.modules and sys.modules["ray"].is_initialized()):
                if self._address:
                    join_cluster(self._address, self._cleanup)
                else:
                    start_local_ray(self.workers, self._cleanup)
        except InputError:
            raise
        except Exception as error:  # whatever keeps Ray from starting, the job can still be done
            self._cleanup.close()
            self.workers = 1
            warnings.warn(f"Ray was not started, so one process does the work: {error}", RuntimeWarning, 2)
            return False
        import ray

        self._remote = ray.remote(max_retries=5)(_call)
        self.workers = self._forced or max(1, int(ray.cluster_resources().get("CPU", 1)))
        return True

    def _spread(self, function: Callable[[Task], Answer], tasks: Sequence[Task], first: int) -> Iterator[Any]:
        import ray

        # Arrays that Ray unpacks itself are read-only, and numba would compile every kernel again for them.
        try:
            code = ray.cloudpickle.dumps(function)
        except (TypeError, pickle.PicklingError) as error:
            raise _not_sent(error) from error
        if code != self._sent[0]:
            self._sent = code, ray.put(code)
        stored = (self._sent[1],)  # in a tuple, so that Ray does not fetch it for every task
        all_ours = self.workers >= ray.cluster_resources().get("CPU", 0)
        waiting = list(range(first, len(tasks)))[::-1]
        running: dict[Any, int] = {}
        while waiting or running:
            while waiting and len(running) < self.workers * (2 if all_ours else 1):
                index = waiting.pop()
                running[self._remote.remote(stored, pickle.dumps(tasks[index]))] = index
            for finished in ray.wait(list(running), timeout=1.0)[0]:
                answer = pickle.loads(ray.get(finished))
                if isinstance(answer, InputError):
                    raise answer
                yield running.pop(finished), answer


def threads_of(pool: Pool) -> Threads:
    """For work that must stay in this process. There is only one unless the pool may use every core."""
    return pool._threads


def _call(stored: tuple[Any], task: bytes) -> bytes:
    try:
        return pickle.dumps(_fetch(*stored)(pickle.loads(task)))
    except InputError as error:
        return pickle.dumps(error)


@lru_cache(maxsize=1)
def _fetch(reference: Any) -> Any:
    """A worker gets a function and all that it holds only once, however many tasks it then runs."""
    import ray

    try:
        return pickle.loads(ray.get(reference))
    except ImportError as error:
        raise _not_sent(error) from error


def _not_sent(error: Exception) -> InputError:
    fault = say("Your own function or class cannot be sent to the workers: {}.", str(error))
    return InputError(fault + " Define it in your script, with no open file or lock, or give workers=1.")


def usable_cores() -> int:
    """The cores that this process may use, by its affinity and its container's quota."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    with suppress(OSError, ValueError):
        quota, period = map(int, Path("/sys/fs/cgroup/cpu.max").read_text(encoding="utf-8").split())
        cores = min(cores, math.ceil(quota / period))
    return cores
