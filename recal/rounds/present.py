"""Work out once what each round knew, for every target of its hub, and store that."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import date
from itertools import islice

import numpy as np

from recal import sql
from recal.control import blas
from recal.present.known import Known
from recal.present.pools import Pool
from recal.present.vintages import Vintages
from recal.present.working_out import Reporting, each_round
from recal.settings import Incomplete
from recal.store import observations, present
from recal.store.observations import TargetFacts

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
    vintages = {name: observations.vintages(connection, hub, name, own.codes) for name, own in facts.items()}
    pools = next(iter(facts.values())).pools
    found = zip(days, *(_each_round(pool, facts, vintages, days, incomplete) for pool in pools), strict=True)
    with blas.one_thread():
        for _ in range(0, len(days), _ROUNDS_AT_ONCE):
            rows = defaultdict(list)
            for day, *by_pool in islice(found, _ROUNDS_AT_ONCE):
                for name, known in (each for by_target in by_pool for each in by_target.items()):
                    if day in due.get(name, ()):
                        own = facts[name]
                        rows[name].append(
                            (day, present.nowcast_rows(known, own), present.interruption_rows(known, own))
                        )
            for name, own_rows in rows.items():
                own_days, nowcasts, interrupted = zip(*own_rows, strict=True)
                present.save_nowcasts(connection, hub, name, nowcasts)
                if interruptions:
                    present.save_interruptions(connection, hub, name, interrupted, list(own_days))


def _each_round(
    pool: Pool,
    facts: Mapping[str, TargetFacts],
    vintages: Mapping[str, Vintages],
    days: Sequence[date],
    incomplete: Incomplete,
) -> Iterator[dict[str, Known]]:
    """Yield what each round knew of the places that are kept from the ``pool``, by target."""
    targets = {
        name: Reporting(
            vintages[name].only(pool.members),
            is_count=own.unit == "count",
            ceiling=own.ceiling,
            stated_shares=incomplete if isinstance(incomplete, tuple) else (),
            stated_weeks=incomplete if isinstance(incomplete, int) else None,
        )
        for name, own in facts.items()
    }
    for by_target in each_round(targets, np.array(days, dtype="datetime64[D]")):
        yield {name: known.only(pool.kept) for name, known in by_target.items()}
