"""Which of a hub's models is the one to recalibrate."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

from recal.errors import RecalError, unknown
from recal.hubs.catalog import HUBS, KnownHub
from recal.methods import uses_members
from recal.notes import Notes
from recal.settings import ALL_MODELS, OWN_MODEL, Settings


def recognise(models: Sequence[str], admin: Mapping[str, Any]) -> KnownHub | None:
    """Know a clone of a known hub by its ensemble; and if it has those of several, by the repository it declares."""
    found = [known for known in HUBS.values() if known.ensemble in models]
    declared = [known for known in found if known.repository.partition("/")[2] in str(admin.get("repository"))]
    return next(iter(declared or found)) if len(declared or found) == 1 else None


def choose(models: Sequence[str], asked: str | None, known: KnownHub | None, hub_names: str, notes: Notes) -> list[str]:
    if asked == ALL_MODELS:
        return [model for model in models if model != OWN_MODEL]
    if asked == OWN_MODEL:  # it follows the ensemble's rounds, if there is one
        return ensembles(models, known, hub_names)[:1]
    if asked:
        if asked not in models:
            raise unknown("model", asked, models)
        return [asked]
    candidates = ensembles(models, known, hub_names) or list(models)
    if len(candidates) > 1:
        raise RecalError(f"Several models could be the ensemble: {', '.join(candidates)}. Choose one with --model.")
    if len(models) > 1:
        notes.chose(f"Took {candidates[0]} as the hub's ensemble, of {len(models)} models. --model chooses another.")
    return candidates


def ensembles(models: Sequence[str], known: KnownHub | None, hub_names: str) -> list[str]:
    """Return the likeliest to be the hub's own ensemble. Only names count, so the choice holds from week to week."""
    if known and known.ensemble in models:
        return [known.ensemble]
    baselines = {model.partition("-")[0] for model in models if "baseline" in model.lower()}
    hub = re.sub(r"[^a-z0-9]", "", hub_names.lower())

    def merit(model: str) -> tuple[int, bool]:
        team, _, name = model.partition("-")
        plain = re.sub(r"[^a-z0-9]", "", team.lower())
        signs = 2 * ("hub" in model.lower()) + 2 * (len(plain) > 3 and plain in hub) + (team in baselines)
        return signs, signs > 0 and name.lower() in ("ensemble", "hubensemble")

    candidates = [model for model in models if "ensemble" in model.lower()]
    return [model for model in candidates if merit(model) == max(map(merit, candidates))]


def has_members(
    models: Sequence[str], chosen: Sequence[str], settings: Settings, known: KnownHub | None, hub_names: str
) -> bool:
    """Tell whether the other models are to inform the chosen one. By default they do so for the hub's ensemble."""
    if settings.model in (ALL_MODELS, OWN_MODEL) or not uses_members(settings):
        return False
    return chosen[0] in ensembles(models, known, hub_names) if settings.members is None else settings.members
