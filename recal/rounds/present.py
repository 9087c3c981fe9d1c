"""Work out once what each round knew, for every target of its hub, and store that."""

from collections import defaultdict
from collections.abc import Iterable
from datetime import date
from itertools import islice

import numpy as np

from recal import sql
from recal.control import blas
from recal.present.working_out import Reporting, each_round
from recal.settings import Incomplete
from recal.store import observations, present

_ROUNDS_AT_ONCE = 26  # so that memory does not grow with the length of the record


def fill(
    connection: sql.Connection, hub: str, rounds: Iterable[date], incomplete: Incomplete, *, interruptions: bool = True
) -> None:
    """Add those of the ``rounds`` that are missing. Without ``interruptions``, the stored ones stand."""
    if not (due := present.due(connection, hub, sorted(rounds))):
        return
    days = sorted({day for own in due.values() for day in own})
    facts = {
        name: observations.target_facts(connection, hub, name)
        for name in observations.observed_targets(connection, hub)
    }
    targets = {
        name: Reporting(
            observations.vintages(connection, hub, name, own.codes),
            is_count=own.unit == "count",
            ceiling=own.ceiling,
            stated_shares=incomplete if isinstance(incomplete, tuple) else (),
            stated_weeks=incomplete if isinstance(incomplete, int) else None,
        )
        for name, own in facts.items()
    }
    found = zip(days, each_round(targets, np.array(days, dtype="datetime64[D]")), strict=True)
    with blas.one_thread():
        for _ in range(0, len(days), _ROUNDS_AT_ONCE):
            rows = defaultdict(list)
            for day, by_target in islice(found, _ROUNDS_AT_ONCE):
                for name in (name for name in by_target if day in due.get(name, ())):
                    known, own = by_target[name], facts[name]
                    rows[name].append((day, present.nowcast_rows(known, own), present.interruption_rows(known, own)))
            for name, own_rows in rows.items():
                own_days, nowcasts, interrupted = zip(*own_rows, strict=True)
                present.save_nowcasts(connection, hub, name, nowcasts)
                if interruptions:
                    present.save_interruptions(connection, hub, name, interrupted, list(own_days))
