"""Choose among the stored results."""

from collections.abc import Sequence
from typing import NamedTuple

from recal import sql
from recal.errors import RecalError, unknown


class Series(NamedTuple):
    """What has rounds: a model's forecasts of a target."""

    hub: str
    model: str
    target: str


class Result(NamedTuple):
    hub: str
    model: str
    target: str
    method: str


def select(connection: sql.Connection, **wanted: Sequence[str] | None) -> list[Result]:
    """Return the results whose hub, model, target and method are among those given. A stray name lists the valid."""
    stored = connection.execute("select distinct hub, model, target, method from rounds order by all").fetchall()
    results = [Result(*row) for row in stored]
    for key, names in wanted.items():
        valid = sorted({getattr(result, key) for result in results})
        if stray := [name for name in names or [] if name not in valid]:
            raise unknown(f"stored {key}", stray[0], valid)
        results = [result for result in results if getattr(result, key) in (names or valid)]
    if not results:
        raise RecalError('The database holds no results yet. Make some with "recal run".')
    return results


def preferring_pid(results: list[Result]) -> list[Result]:
    """Keep one method for each model and target: `pid` if it is stored."""
    best = {result[:3]: result for result in sorted(results, key=lambda result: result.method == "pid")}
    return sorted(best.values())
