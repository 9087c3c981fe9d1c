"""A result's issued forecasts, as trends, activity and paths read them."""

from typing import NamedTuple

import numpy as np

from recal.control.arrays import Days, Floats, Ints


class Forecasts(NamedTuple):
    """A row each, in the order of their rounds. Sizes are those of counts."""

    reference_date: Days
    place: Ints
    horizon: Ints
    end: Days  # of the week forecast
    values: Floats  # (rows, levels); NaN where a forecast lacks one
    levels: Floats

    def of_round(self, day: np.datetime64) -> "Forecasts":
        """Return one round's, at the levels that it has."""
        rows = self.reference_date == day
        given = ~np.isnan(self.values[rows]).all(axis=0)
        keys = self.reference_date[rows], self.place[rows], self.horizon[rows], self.end[rows]
        return Forecasts(*keys, self.values[rows][:, given], self.levels[given])

    def ahead_of(self, places: Ints, latest_week: Days) -> tuple[Ints, Ints]:
        """Return each row's position in ``places``, which are sorted, and its weeks after that one's ``latest_week``.

        A row of any other place is 0 weeks ahead.
        """
        own = np.minimum(np.searchsorted(places, self.place), len(places) - 1)
        ahead = (self.end - latest_week[own]).astype(int) // 7
        return own, np.where(places[own] == self.place, ahead, 0)
