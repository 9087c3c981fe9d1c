"""Run the history model for a hub's rounds, each on what it knew and with the edition that it could have."""

from collections.abc import Mapping, Sequence
from datetime import date

import numpy as np
import pandas as pd

from recal import sql
from recal.control import blas
from recal.history import editions
from recal.history.inputs import LEAST_WEEKS, Past
from recal.history.projection import project
from recal.present.known import Known, weeks_behind
from recal.present.pools import Pool
from recal.rounds import present as working_out
from recal.settings import Incomplete
from recal.store import observations, present, projections
from recal.store.observations import TargetFacts

STALE_DAYS = 35  # from a place's latest week to the round: after that, its past says too little of the present
REASONS = {  # why a place is not forecast, as in sql/own/unforecast.sql
    "short": f"fewer than {LEAST_WEEKS} weeks have been reported",
    "sparse": f"fewer than {LEAST_WEEKS} of the last 26 weeks were reported",
    "stale": "there is no recent report, or none that looks sound",
}


def fill(connection: sql.Connection, hub: str, rounds: Mapping[str, Sequence[date]], incomplete: Incomplete) -> None:
    """Project those of each target's ``rounds`` that have not been. Models that forecast one target share them."""
    due = {target: projections.due(connection, hub, target, own) for target, own in rounds.items()}
    days = sorted({day for own in due.values() for day in own if editions.date_for(np.datetime64(day)) is not None})
    if not days:
        return
    working_out.fill(connection, hub, days, incomplete)
    targets = observations.observed_targets(connection, hub)
    facts = {target: observations.target_facts(connection, hub, target) for target in due}
    found = []
    with blas.one_thread():
        for day, *each in zip(
            days, *(present.each_round(connection, hub, name, days) for name in targets), strict=True
        ):
            by_target = {name: known for name, known in zip(targets, each, strict=True) if known}
            for target in (target for target in by_target if day in due.get(target, ())):
                known, others = by_target[target], [by_target[name] for name in by_target if name != target]
                for pool in facts[target].pools:
                    if (rows := _project(known, others, facts[target], pool)) is not None:
                        found.append(rows.assign(hub=hub, target=target))
    if found:
        sql.insert(connection, "projections", pd.concat(found))


def _project(known: Known, others: Sequence[Known], facts: TargetFacts, pool: Pool) -> pd.DataFrame | None:
    """Return the rows of those places kept from the ``pool`` that can be forecast, if there are any."""
    past = Past.of(known, others)
    age = (known.reference_date - known.newest).astype(int) + 7 * weeks_behind(past.values)
    places = np.flatnonzero(pool.members & past.usable() & (age <= STALE_DAYS))
    edition, kept = editions.date_for(known.reference_date), pool.kept[places]
    if edition is None or not kept.any():
        return None
    projected = project(past.only(places), editions.load(edition), kept)
    keys = {"location": facts.codes[places[kept]], "reference_date": known.reference_date, "edition": edition}
    return projections.as_rows(projected, **keys)
