"""Store the history model's forecasts as the base forecasts of the model `recal-history`, and those of its member."""

from collections.abc import Iterator, Sequence
from datetime import date
from itertools import islice

import numpy as np
import pandas as pd

from recal import sql
from recal.control.arrays import Floats, Ints
from recal.control.levels import normal_quantile
from recal.history import cleaning, network, smoothing
from recal.history.projection import DEVIATION
from recal.methods import flat
from recal.methods.panel import FITTED_LEVELS
from recal.present.known import Known
from recal.rounds.own_rounds import Round
from recal.store import observations, present, projections

_ROUNDS_AT_ONCE = 26  # so that memory does not grow with the length of the replay


def stored_rounds(connection: sql.Connection, hub: str, target: str) -> list[date]:
    return [day for (day,) in sql.run(connection, "own/stored_rounds", hub=hub, target=target).fetchall()]


def add(connection: sql.Connection, hub: str, target: str, rounds: Sequence[Round]) -> None:
    """Forecast each of the ``rounds``, oldest first, for the places that have been projected."""
    if not rounds:
        return
    forecasts = _forecasts(connection, hub, target, rounds)
    while some := list(islice(forecasts, _ROUNDS_AT_ONCE)):
        rows, cells = (pd.concat(frames, ignore_index=True) for frames in zip(*some, strict=True))
        connection.register("own_rows", rows)
        connection.register("own_cells", cells)
        # The generator shares this connection, and has fetched all that it asked for.
        with sql.in_any_order(connection):
            sql.run(connection, "own/save", hub=hub, target=target)


def _forecasts(
    connection: sql.Connection, hub: str, target: str, rounds: Sequence[Round]
) -> Iterator[tuple[pd.DataFrame, pd.DataFrame]]:
    """Yield each round's forecasts, a row each, and their levels."""
    facts, days, count = observations.target_facts(connection, hub, target), [each.reference_date for each in rounds], 0
    stored, multiplier = projections.by_round(connection, hub, target, days), facts.multiplier
    for one, known in zip(rounds, present.each_round(connection, hub, target, days), strict=True):
        if not known or one.reference_date not in stored:
            continue
        places, found = stored[one.reference_date]
        ends = np.array(one.ends, dtype="datetime64[D]")
        ahead = (ends - found.latest_week[:, None]).astype(int) // 7
        asked = np.isin(places, places if one.locations is None else one.locations)
        place, horizon = np.nonzero(np.isin(ahead, network.AHEAD) & asked[:, None])
        if not len(place):
            continue

        location = facts.codes.get_indexer(places[place])
        numbers = count + np.arange(len(place))
        rows = {
            "row": numbers,
            "location": places[place],
            "reference_date": np.datetime64(one.reference_date),
            "horizon": np.take(one.horizons, horizon),
            "target_end_date": ends[horizon],
            "latest": known.at(known.course, location, found.latest_week[place]) / multiplier,
            "floor": flat.FLOOR / multiplier,
            "scale": flat.scale(known.course, location, ahead[place, horizon]),
        }
        doubt = known.doubt()[location]
        smoothed = np.minimum(_smoothed(known, location, ahead[place, horizon], doubt), facts.ceiling) / multiplier
        rows |= {f"q{number}": values for number, values in enumerate(smoothed.T, 1)}
        unsure = found.take(place).from_doubtful_start(doubt)
        values = unsure.at(ahead[place, horizon], normal_quantile(one.levels)) / multiplier
        cells = {
            "row": np.repeat(numbers, len(one.levels)),
            "level": np.tile(one.levels, len(place)),
            "interpolated": np.tile(one.interpolated, len(place)),
            "value": np.minimum(values, facts.ceiling / multiplier).ravel(),
        }
        count += len(place)
        yield pd.DataFrame(rows), pd.DataFrame(cells)


def _smoothed(known: Known, location: Ints, ahead: Ints, doubt: Floats) -> Floats:
    """Return shape (rows, fitted levels): what exponential smoothing expects of each location's week ``ahead``."""
    places, place = np.unique(location, return_inverse=True)
    own = cleaning.clean(cleaning.ending_at_latest(known.course[places]))
    found = smoothing.forecast(own, np.arange(1, ahead.max() + 1))
    deviation = np.hypot(found.deviation[place, ahead - 1], DEVIATION * doubt)
    log = found.mean[place, ahead - 1, None] + deviation[:, None] * normal_quantile(FITTED_LEVELS)
    return np.maximum(np.exp(log) - own.floor[place, None], 0)
