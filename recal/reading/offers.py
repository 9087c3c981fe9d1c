"""Where a file leaves a choice: whole commands that each make it, and the `recal.toml` that keeps the first."""

import json
import re
import shlex
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from datetime import date
from functools import reduce
from typing import Any

from recal.errors import RecalError
from recal.remedies import Setting, in_python
from recal.settings import Settings, assignment, change, chosen, plain

MOST_OFFERS = 3
# The settings that decide what `recal check` reads, and those of them that have a flag of their own.
_WAYS_IN = ("hub", "forecasts", "observations", "counts")
_KEPT = (
    *_WAYS_IN,
    "name",
    "model",
    "targets",
    "columns",
    "where",
    "units",
    "places",
    "incomplete",
    "counties",
    "mirror",
    "layout",
)
_OF_ONE_RUN = ("through", "since", "db", "recompute", "revised")
_FLAGGED = (*_WAYS_IN, "name", "model", "through", "db")
_SWITCHES = ("counties", "recompute", "revised")


@contextmanager
def offering(settings: Settings) -> Iterator[None]:
    """Give an error that has offers a `Try:` line for each."""
    try:
        yield
    except RecalError as error:
        if error.offers:
            error.args, error.offers = ("\n".join([str(error), *_lines(error.offers[:MOST_OFFERS], settings)]),), ()
        raise


def _lines(offers: Sequence[Sequence[Setting]], settings: Settings) -> Iterator[str]:
    if in_python():
        yield from (f"Try: settings={json.dumps(_merged(offer), ensure_ascii=False)}" for offer in offers)
        return
    taken = [change(settings, _merged(offer)) for offer in offers]
    yield from (f"Try: {command(each)}" for each in taken)
    if "=..." in command(settings):
        yield "In the address, put back what each ... stands for."
    yield f"To keep {'the first' if offers[1:] else 'that'}, put this in recal.toml:\n{as_toml(taken[0])}"


def command(settings: Settings) -> str:
    return shlex.join(["recal", "check", *_flags(_stated(settings, (*_KEPT, *_OF_ONE_RUN)))])


def as_toml(settings: Settings) -> str:
    return "\n".join(f"    {name} = {_toml(value)}" for name, value in _stated(settings, _KEPT).items())


def _merged(offer: Sequence[Setting]) -> dict[str, Any]:
    def add(values: dict[str, Any], one: Setting) -> dict[str, Any]:
        return values | {one.name: values.get(one.name, {}) | {one.key: one.value} if one.key else one.value}

    return reduce(add, offer, {})


def _stated(settings: Settings, names: Sequence[str]) -> dict[str, Any]:
    values = chosen(plain(settings), plain(Settings()))
    if settings.counts or settings.forecasts:
        values.pop("hub", None)
    return {name: values[name] for name in names if name in values}


def _flags(values: Mapping[str, Any]) -> Iterator[str]:
    for name, value in values.items():
        if name in _SWITCHES:
            yield f"--{name}"
        elif name in _FLAGGED or name == "targets":
            for one in value if name == "targets" else [value]:
                flag = "--target" if name == "targets" else f"--{name}"
                yield from [f"{flag}={one}"] if one.startswith("-") else [flag, one]
        elif name == "columns":
            yield from (word for ours, theirs in value.items() for word in ("--column", f"{ours}={theirs}"))
        elif name == "where":
            yield from (word for key, kept in value.items() for one in kept for word in ("--where", f"{key}={one}"))
        elif isinstance(value, Mapping):
            yield from (word for key, one in value.items() for word in ("--set", f"{name}.{key}={_assigned(one)}"))
        else:
            yield from ("--set", f"{name}={_assigned(value)}")


def _assigned(value: Any) -> str:
    """Text goes bare, unless --set would read it as a number or the like."""
    is_bare = isinstance(value, str) and str(read := assignment(f"name={value}")["name"]) == value
    return value if is_bare and isinstance(read, str | date) else _toml(value)


def _toml(value: Any) -> str:
    if isinstance(value, Mapping):
        keys = (key if re.fullmatch(r"[\w-]+", key, re.ASCII) else _toml(key) for key in value)
        return "{ " + ", ".join(f"{key} = {_toml(one)}" for key, one in zip(keys, value.values(), strict=True)) + " }"
    return json.dumps(value, ensure_ascii=False)
