"""A remedy names a setting. How it is spelt depends on who is reading: at a command line, or in Python."""

import shlex
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import NamedTuple

_IN_PYTHON = ContextVar("in_python", default=False)
_TABLE_FLAGS = {"columns": "--column", "where": "--where"}
_FLAGS = {"targets": "--target", "name": "--name", "model": "--model"}


class Setting(NamedTuple):
    """A setting and the value to give it. ``key`` is its entry, for a table or a group such as `layout`."""

    name: str
    key: str | None
    value: str | float | bool | list[float]

    def __str__(self) -> str:
        if _IN_PYTHON.get():
            value = f'"{self.value}"' if isinstance(self.value, str) else self.value
            entry = f'{{"{self.key}": {value}}}' if self.key else value
            return f'settings={{"{self.name}": {entry}}}'
        text = str(self.value).lower() if isinstance(self.value, bool) else str(self.value)
        if self.name in _FLAGS:
            return f"{_FLAGS[self.name]} {shlex.quote(text)}"
        if self.name in _TABLE_FLAGS:
            return f"{_TABLE_FLAGS[self.name]} {shlex.quote(f'{self.key}={text}')}"
        name = f"{self.name}.{self.key}" if self.key else self.name
        return f"--set {shlex.quote(f'{name}={text}')}"


def in_python() -> bool:
    return _IN_PYTHON.get()


def nothing_stored() -> str:
    """Return what goes between a fault and its remedy. A function that stores nothing need not reassure."""
    return " " if in_python() else "\nNothing was stored. "


@contextmanager
def for_python() -> Iterator[None]:
    token = _IN_PYTHON.set(True)
    try:
        yield
    finally:
        _IN_PYTHON.reset(token)
