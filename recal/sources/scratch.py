"""Temporary folders that go when a run ends, or fails."""

import atexit
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from contextvars import ContextVar
from pathlib import Path

_UNTIL_EXIT = ExitStack()
atexit.register(_UNTIL_EXIT.close)
_FOLDERS = ContextVar("folders", default=_UNTIL_EXIT)


def folder() -> Path:
    """Return a folder that only its owner can read. It goes with the enclosing `cleared`, or else with the process."""
    return Path(_FOLDERS.get().enter_context(tempfile.TemporaryDirectory(prefix="recal-")))


@contextmanager
def cleared() -> Iterator[None]:
    with ExitStack() as folders:
        folders.callback(_FOLDERS.reset, _FOLDERS.set(folders))
        yield
