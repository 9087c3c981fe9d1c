"""SIMULATED diseases to train on, for what the real series have too few of: long rises, new diseases and rare ones.

Each is a stochastic SIRS epidemic in a dozen places, with a season, new variants and people who take care when cases
are high. Arrays have shape (diseases, places), with the weeks last where they have any.
"""

import numpy as np

from recal.control.arrays import Bools, Floats
from training.sets import LEAST_WEEKS, WeeklyTable

_PLACES = 12
_WEEKS = 6 * 52
_STEPS_A_WEEK = 4
_YEAR = 365.25 / 7  # weeks
_FIRST = np.datetime64("2000-01-01")  # only the time of year matters


class _Dice:
    """Draws a value for each disease, shape (diseases, 1), or for each of its places."""

    def __init__(self, diseases: int, random: np.random.Generator) -> None:
        self.random, self.one, self.each = random, (diseases, 1), (diseases, _PLACES)

    def between(self, low: float, high: float) -> Floats:
        """Every doubling is as likely as another."""
        return np.exp(self.random.uniform(np.log(low), np.log(high), self.one))

    def chance(self, share: float) -> Floats:
        return (self.random.random(self.one) < share).astype(np.float64)

    def by_place(self, deviation: float | Floats) -> Floats:
        return np.exp(deviation * self.random.normal(size=self.each))

    def wandering(self, deviation: Floats, weeks: Floats) -> Floats:
        """Return a log factor for each week, which forgets its past over ``weeks``. Places share a part of it."""
        kept, shared = np.exp(-1 / weeks), self.random.uniform(0.1, 0.95, self.one)
        now, path = np.zeros(self.each), np.empty((*self.each, _WEEKS))
        for week in range(_WEEKS):
            common, own = self.random.normal(size=self.one), self.random.normal(size=self.each)
            shock = np.sqrt(shared) * common + np.sqrt(1 - shared) * own
            now = path[..., week] = kept * now + deviation * np.sqrt(1 - kept**2) * shock
        return path


def simulate(diseases: int, random: np.random.Generator) -> list[WeeklyTable]:
    dice = _Dice(diseases, random)
    kind = random.choice(3, (diseases, 1, 1), p=[0.6, 0.2, 0.2])
    is_new = (kind[..., 0] == 0) & (dice.chance(0.3) > 0)
    waves, steady = _infections(dice, is_rare=kind[..., 0] == 1, is_new=is_new), _steady(dice)
    # Some waves break out of a steady background, of other causes with the same symptoms.
    background = dice.chance(0.45) * dice.between(0.003, 0.3) * waves.max(axis=2) / steady.mean(axis=2)
    expected = np.where(kind == 2, steady, waves + background[..., None] * steady)
    cases, second = _reported(expected, dice), _reported(expected * dice.between(0.1, 3)[..., None], dice)
    # Half of the new diseases are not counted before their first case. The others come after years of zeros.
    is_uncounted = is_new & (dice.chance(0.5) > 0)
    cases = np.where(is_uncounted[..., None] & (cases.sum(axis=1, keepdims=True).cumsum(axis=2) == 0), np.nan, cases)
    has_second = random.random(diseases) < 0.3
    tables = (WeeklyTable(cases[at], second[at][None][: int(has_second[at])], _FIRST, 1.0) for at in range(diseases))
    return [table for table in tables if len(table.reported_weeks) >= LEAST_WEEKS]


def _season(dice: _Dice, depth: Floats) -> Floats:
    """Return a log factor for each week. Half of the diseases peak in the northern winter."""
    peak = np.where(dice.chance(0.5), dice.random.normal(-1, 3, dice.one), dice.random.uniform(0, _YEAR, dice.one))
    angle = 2 * np.pi * (np.arange(_WEEKS) - (peak + dice.random.normal(0, 1.5, dice.each))[..., None]) / _YEAR
    second = (dice.chance(0.3) * dice.between(0.2, 1))[..., None] * np.cos(2 * angle + dice.between(1, 7)[..., None])
    return depth[..., None] * (np.cos(angle) + second)


def _infections(dice: _Dice, *, is_rare: Bools, is_new: Bools) -> Floats:
    """Return each week's infections that come to notice, on average."""
    random, step = dice.random, 1 / _STEPS_A_WEEK
    # A rare disease spreads only in small groups that are not immune.
    people = np.where(is_rare, dice.between(200, 1e5), dice.between(3e5, 2e7)) * dice.by_place(0.9)
    recovery = 1 - np.exp(-step / dice.between(0.45, 2))  # a case lasts that many weeks
    waning = step / dice.between(25, 400)
    reproduction = np.where(is_rare, dice.between(0.3, 1), dice.between(1.2, 2.6))
    reproduction = reproduction * dice.by_place(np.where(is_rare, 0.2, 0.05))
    contact = _season(dice, dice.chance(0.75) * dice.between(0.05, 0.35))
    contact += dice.wandering(dice.between(0.03, 0.2), dice.between(4, 30))
    imports = step * np.where(is_rare, dice.between(0.003, 0.3) * dice.by_place(1.5), people * dice.between(1e-7, 2e-5))
    variants = dice.chance(0.5) / dice.between(20, 100)  # the chance of one in a week
    alarm = np.where(dice.chance(0.5), dice.between(0.002, 0.05), np.inf)  # the share infected that halves contact
    memory = step / dice.between(2, 12)
    arrival = is_new * random.uniform(0, _WEEKS / 2, dice.one)

    susceptible = np.where(is_new, 1, np.minimum(1 / reproduction, 1))
    infected = np.where(is_new | is_rare, 0, np.round(people * 1e-4))
    worry, escape = np.zeros((2, *dice.each))
    weekly = np.zeros((*dice.each, _WEEKS))
    for week in range(_WEEKS):
        # A variant takes over within some weeks, and makes a share of the immune susceptible again.
        escape += (random.random(dice.one) < variants) * dice.between(0.15, 0.9) * dice.by_place(0.2)
        for _ in range(_STEPS_A_WEEK):
            rate = reproduction * np.exp(contact[..., week]) / (1 + worry / alarm) * recovery
            new = random.poisson(susceptible * (rate * infected + imports * (week >= arrival)))
            infected += new - random.binomial(infected.astype(int), recovery)
            escaped = escape * step / 4
            susceptible = np.maximum(susceptible - new / people + (waning + escaped) * (1 - susceptible), 0)
            escape -= escaped
            worry += memory * (infected / people - worry)
            weekly[..., week] += new
    return weekly * np.where(is_rare, 1, dice.between(1e-3, 0.3))[..., None]


def _steady(dice: _Dice) -> Floats:
    """Return the weekly means of a disease that is always about, with no waves but its season."""
    size = dice.between(0.5, 1000) * dice.by_place(0.9)
    log = _season(dice, dice.chance(0.6) * dice.between(0.1, 1))
    log += dice.wandering(dice.between(0.02, 0.5), dice.between(8, 150))
    return size[..., None] * np.exp(log)


def _reported(expected: Floats, dice: _Dice) -> Floats:
    """Add the noise of reporting. Some diseases are reported less at the year's end, and a few more."""
    from_holiday = (np.arange(_WEEKS) + 1 / 7 + _YEAR / 2) % _YEAR - _YEAR / 2  # in weeks from 28 December
    holiday = dice.chance(0.35) * dice.random.normal(-0.25, 0.25, dice.one)
    log = holiday[..., None] * np.maximum(1 - np.abs(from_holiday) / 1.5, 0)
    log = log + dice.wandering(dice.between(0.02, 0.25), dice.between(0.2, 1.5))
    return dice.random.poisson(expected * np.exp(log)).astype(float)
