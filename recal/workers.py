"""Spread pure functions over this machine's cores."""

import multiprocessing
import os
import signal
import threading
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from contextlib import contextmanager
from typing import Any, Self, TypeVar

from recal.errors import RecalError

T = TypeVar("T")
_MOST_BY_DEFAULT = 8


class Workers:
    """A pool that starts only when asked to. Until then, and with one worker, work runs in this process."""

    def __init__(self, count: int | None = None) -> None:
        cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
        self.count = count or min(cores, _MOST_BY_DEFAULT)
        self._pool: ProcessPoolExecutor | None = None

    def start(self) -> None:
        if self._pool is None and self.count > 1:  # spawned, not forked: DuckDB and Prefect have threads running
            context = multiprocessing.get_context("spawn")
            self._pool = ProcessPoolExecutor(self.count, mp_context=context, initializer=_follow_parent)

    @property
    def running(self) -> int:
        """How many calls can run at once now."""
        return 1 if self._pool is None else self.count

    def call(self, function: Callable[..., T], *arguments: Any) -> T:
        return next(self.map(function, *([argument] for argument in arguments)))

    def map(self, function: Callable[..., T], *arguments: Iterable[Any]) -> Iterator[T]:
        """Start all the calls now if there is a pool, and return their results in order."""
        with _naming_death():
            return _results((map if self._pool is None else self._pool.map)(function, *arguments))

    def __enter__(self) -> Self:
        return self

    def __exit__(self, failure: object, *_: object) -> None:
        if self._pool is not None:
            self._pool.shutdown(wait=failure is None, cancel_futures=True)


@contextmanager
def _naming_death() -> Iterator[None]:
    try:
        yield
    except BrokenProcessPool:
        raise RecalError("A worker process died, perhaps for lack of memory. Run again with --workers 1.") from None


def _results(results: Iterator[T]) -> Iterator[T]:
    with _naming_death():
        yield from results


def _follow_parent() -> None:
    """End this worker when the run ends, even if the run was killed."""

    def watch() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_DFL)  # Ctrl-C ends it without a traceback
    threading.Thread(target=watch, daemon=True).start()
