"""A recipe is a method as one release computes it: its number, and its settings.

A release may change a recipe, and the rounds then go on under the new one. A user may not change a setting
midway, because the record would mix what they meant to compare. To tell the two apart, the defaults are stored too.
"""

import json
from typing import Any

from recal import methods, sql
from recal.errors import RecalError
from recal.notes import Notes
from recal.settings import Settings, plain
from recal.store.selection import Result


def check(connection: sql.Connection, result: Result, settings: Settings) -> None:
    """Refuse a setting that differs from the stored one, unless both are their release's default."""
    if not (stored := _stored(connection, result)):
        return
    group, now = methods.named(result.method).settings, _current(result, settings)
    changed = []
    for name, value in now["settings"].items():
        default = now["defaults"][name]
        old, old_default = stored["settings"].get(name, default), stored["defaults"].get(name, default)
        if value != old and (old != old_default or value != default):
            changed.append(f"{group}.{name} was {json.dumps(old)} and is now {json.dumps(value)}")
    if changed:
        raise RecalError(
            f'The stored {result.method} results for {result.model}, "{result.target}" have other settings: '
            f"{'; '.join(changed)}.\nNothing was changed. Restore the settings, give another --db or --name, "
            "or pass --recompute to replace those results."
        )


def adopt(connection: sql.Connection, result: Result, settings: Settings, notes: Notes) -> None:
    """Put this release's recipe in force for the rounds about to be issued, and say so if it is a change."""
    stored, now = _stored(connection, result), _current(result, settings)
    if stored and (stored["recipe"], stored["settings"]) != (now["recipe"], now["settings"]):
        notes.warn(
            f"This release has a new recipe for {result.method}. New rounds follow it, and earlier ones stay as "
            'issued; the view "rounds" shows which is which. --recompute would issue them all again.'
        )
    texts = {name: json.dumps(now[name]) for name in ("settings", "defaults")}
    sql.run(connection, "replay/save_recipe", **result._asdict(), **texts, recipe=now["recipe"])


def _current(result: Result, settings: Settings) -> dict[str, Any]:
    method = methods.named(result.method)
    own = getattr(settings, method.settings)
    return {"recipe": method.recipe, "settings": plain(own), "defaults": plain(type(own)())}


def _stored(connection: sql.Connection, result: Result) -> dict[str, Any]:
    for recipe, settings, defaults in sql.run(connection, "replay/recipe", **result._asdict()).fetchall():
        return {"recipe": recipe, "settings": json.loads(settings), "defaults": json.loads(defaults)}
    return {}
