"""Temporary folders that go when a run ends.

Left to itself, a `TemporaryDirectory` lasts for as long as anything refers to it, and a failed run's traceback does.
"""

import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from contextvars import ContextVar

_FOLDERS: ContextVar[ExitStack | None] = ContextVar("folders", default=None)


def folder() -> tempfile.TemporaryDirectory[str]:
    """Return a folder that only its owner can read. It goes with the enclosing `cleared`, or its last reference."""
    made = tempfile.TemporaryDirectory(prefix="recal-")
    if (folders := _FOLDERS.get()) is not None:
        folders.callback(made.cleanup)
    return made


@contextmanager
def cleared() -> Iterator[None]:
    with ExitStack() as folders:
        folders.callback(_FOLDERS.reset, _FOLDERS.set(folders))
        yield
