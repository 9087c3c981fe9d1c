"""Work out the target of an observations file that has no column for it, from its name."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from fnmatch import fnmatchcase

from recal.hubs.files import HubFile, base_name
from recal.hubs.series_files import source_of

_LEGACY = re.compile(r"truth.*?-Incident[ _](Death|Case|Hosp)", re.IGNORECASE)
_SYNONYMS = {"admi": "hosp", "emer": "ed", "perc": "pct", "infl": "flu"}  # by a word's first four letters
_FILLER = {"wk", "week", "inc", "inci", "new", "time", "seri", "obse", "coun", "of", "and", "the", "due", "to", "for"}


def with_targets(
    files: Sequence[HubFile], targets: Mapping[str, str], asked: Sequence[str], stated: Mapping[str, str]
) -> list[HubFile]:
    """Give each file the target that it is of, should it not say. ``targets``: those forecast, with descriptions."""
    only = [target for target in targets if target in (asked or targets)]
    lone = len({file.source for file in files}) == 1 and len(only) == 1
    found = []
    for file in files:
        target = next((target for pattern, target in stated.items() if fnmatchcase(file.name, pattern)), None)
        target = target or _named(base_name(file.name), targets) or (only[0] if lone else None)
        found.append(replace(file, defaults=(*file.defaults, ("target", target))) if target else file)
    return found


def _named(name: str, targets: Mapping[str, str]) -> str | None:
    """Return the one target that accounts for every word of the name: "covid admissions" is not flu's."""
    legacy = _LEGACY.match(name)
    usual = f"inc {legacy[1].lower()}" if legacy else None
    words = _stems(usual or source_of(name))
    for texts in ({target: target for target in targets}, {key: f"{key} {text}" for key, text in targets.items()}):
        fitting = [target for target, text in texts.items() if words and words <= _stems(text)]
        if len(exact := [target for target in fitting if words == _stems(target)] or fitting) == 1:
            return exact[0]
    return usual


def _stems(text: str) -> set[str]:
    return {_SYNONYMS.get(word[:4], word[:4]) for word in re.findall(r"[^\W_]+", text.lower())} - _FILLER
