"""Among several sources of observations, choose for each target the one that covers its forecasts best.

A location's series always comes from one source. Sources serve together only if they share no location.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from recal import sql
from recal.errors import shown
from recal.hubs.files import HubFile
from recal.hubs.series_files import STANDARD
from recal.reading.rows.staging import Staging
from recal.text import counted, some

_NEARLY = 0.95  # of the best coverage: from there on, other merits decide
_NEARLY_IF_DATED = 0.8  # vintages are worth some coverage, as they keep a backtest honest


class Offer(NamedTuple):
    sources: tuple[str, ...]
    locations: frozenset[str]
    covered: int  # forecast weeks and locations that it has a value for
    dated: bool
    distance: float  # from the forecasts: the median of the log ratio's size


class Choice(NamedTuple):
    sources: tuple[str, ...]
    files: str  # in words
    replaces: bool  # the stored observations came from another source


def choose_sources(staging: Staging) -> None:
    """Make `sourced`, record the choice, and make way for a source that replaces another."""
    reading, files = staging.reading, staging.files
    connection, hub = reading.connection, reading.hub
    sql.run(connection, "read/observations/file_sources", sources=[file.source for file in files])
    choices = _choose(staging, hub, dict(sql.run(connection, "store/truth", hub=hub).fetchall()))
    targets = [target for target, choice in choices.items() for _ in choice.sources]
    sources = [source for choice in choices.values() for source in choice.sources]
    if len({file.source for file in files}) > 1:
        sql.run(connection, "read/observations/sourced", targets=targets, sources=sources)
    else:
        reading.pass_on("placed", "sourced")
    for target, choice in choices.items():
        keys = {"hub": hub, "target": target, "files": choice.files}
        sql.run(connection, "store/save_truth", **keys, sources=list(choice.sources))
        if choice.replaces:
            sql.run(connection, "store/change_source", **keys, run_id=reading.run_id)
        if files[0].source != STANDARD and (len(files) > 1 or not files[0].own):
            reading.notes.chose(f"Took the observations of {shown(target)} from {choice.files}.")


def _choose(staging: Staging, hub: str, stored: Mapping[str, Sequence[str] | None]) -> dict[str, Choice]:
    """``stored`` has each observed target's sources, where they are on record."""
    connection, files = staging.reading.connection, staging.files
    if len({file.source for file in files}) == 1:
        targets = sql.column(connection, "select distinct target from placed where skipped is null")
        return {target: Choice((files[0].source,), _in_words(files), False) for target in targets}

    offers: dict[str, list[Offer]] = defaultdict(list)
    for target, source, locations, *rest in sql.run(connection, "read/observations/coverage", hub=hub).fetchall():
        offers[target].append(Offer((source,), frozenset(locations), *rest))
    depth = {file.source: (file.name.count("/"), len(file.source.split())) for file in reversed(files)}
    broken, choices = {files[index].source for index in staging.unreadable}, {}
    for target, singles in offers.items():
        # Without a record, they came from the file that release 0.1.0 took: the least nested, and then JHU's.
        first = min(singles, key=lambda offer: (depth[offer.sources[0]], "jhu" not in offer.sources[0], offer.sources))
        before = set(stored[target] or first.sources) if target in stored else set()
        if before & broken - {offer.sources[0] for offer in singles}:
            continue  # a file that is unreadable this week is no reason to change source
        best = _best([_joined(offer, singles) for offer in singles], before, depth)
        words = _in_words([file for file in files if file.source in best.sources])
        choices[target] = Choice(best.sources, words, bool(before - {*best.sources}))
    return choices


def _joined(offer: Offer, others: Sequence[Offer]) -> Offer:
    for other in sorted(others, key=lambda other: -other.covered):
        if other.dated == offer.dated and other.locations.isdisjoint(offer.locations):
            sources, locations = tuple(sorted(offer.sources + other.sources)), offer.locations | other.locations
            offer = offer._replace(sources=sources, locations=locations, covered=offer.covered + other.covered)
    return offer


def _best(offers: Sequence[Offer], before: set[str], depth: Mapping[str, tuple[int, int]]) -> Offer:
    most = max(offer.covered for offer in offers)
    good = [offer for offer in offers if offer.covered >= most * (_NEARLY_IF_DATED if offer.dated else _NEARLY)]
    return min(
        good,
        key=lambda offer: (
            not (before and before <= {*offer.sources} and offer.covered >= _NEARLY * most),
            not offer.dated,
            min(depth[source] for source in offer.sources),
            round(offer.distance, 1),
            -offer.covered,
            "jhu" not in offer.sources[0],
            offer.sources,
        ),
    )


def _in_words(files: Sequence[HubFile]) -> str:
    dated = [file for file in files if "as_of" in dict(file.defaults)]
    folders = list(dict.fromkeys(f"{file.name.rpartition('/')[0]}/" for file in dated))
    if dated:
        return f"{counted(len(dated), 'dated snapshot')} in {some(folders, 3)}"
    return some([file.name for file in files], 3)
