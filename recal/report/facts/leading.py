"""Which place leads each of several targets, so that they can be compared."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from recal.report.facts.now import NowFacts
from recal.report.facts.places import Place, fitness


def alike(targets: Sequence[tuple[NowFacts, Sequence[Place]]]) -> list[Place]:
    """Choose from each target's places: its total, or else the one that can lead the most, and then the largest."""
    able, population, share = Counter[str](), dict[str, float](), dict[str, float]()
    for facts, places in (each for each in targets if not each[0].leading["is_total"]):
        sizes = np.nan_to_num([place["lasting_size"] for place in places])
        for place, size in zip(places, sizes, strict=True):
            key = _key(facts, place)
            able[key] += all(fitness(place))
            population[key] = np.fmax(population.get(key, 0), place["population"])
            share[key] = share.get(key, 0) + size / (sizes.sum() or 1)

    def choose(facts: NowFacts, places: Sequence[Place]) -> Place:
        def rank(place: Place) -> tuple[object, ...]:
            key = _key(facts, place)
            # Age groups are read side by side, so they keep to one place even where one of them has no cases.
            own = () if facts.subject.ages else fitness(place)
            return place["is_part"], *own, able[key], population[key], share[key], np.nan_to_num(place["recent_size"])

        return facts.leading if facts.leading["is_total"] else max(places, key=rank)

    return [choose(*each) for each in targets]


def _key(facts: NowFacts, place: Place) -> str:
    return f"{facts.about['simulated']} {place['location_name'].casefold()}"
