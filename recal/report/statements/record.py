"""The verdict on a round's record, and what limits it."""

import math

from recal.evaluation.record import Record
from recal.report.facts.places import display_name
from recal.report.facts.record import RecordFacts
from recal.report.numbers import day, percent
from recal.text import counted, some

_SAME = 0.01
_ENOUGH_ROUNDS = 12


def cautions(whole: RecordFacts) -> list[str]:
    """Return what limits the correction, or what its record can show."""
    data, scores, said = whole.now, whole.record.scores, []
    if (rounds := scores["reference_date"][scores["horizon"] == data.horizon].nunique()) < _ENOUGH_ROUNDS:
        said.append(
            f"Too little history: {counted(rounds, 'earlier round')} could be scored at the furthest horizon. "
            f"Until there are about {_ENOUGH_ROUNDS}, the correction is cautious, and its record says little."
        )
    capped = data.quantiles["location"][data.quantiles["saturated"]].unique()
    if names := [data.places[code]["location_name"] for code in capped if data.places[code]["has_forecast"]]:
        said.append(
            f"Saturation: the correction is at its cap in {some(names)}. "
            "Coverage there has been far from nominal, and may stay so."
        )
    if since := data.about["new_recipe_since"]:
        said.append(
            f"The record spans more than one recipe: the method changed with the round of {day(since)}, and earlier "
            "rounds stay as issued."
        )
    if not data.about["has_vintages"]:
        said.append(
            "No vintages: the source keeps only revised counts, so past rounds were replayed with better data than "
            "they had. The record is optimistic."
        )
    return said


def verdict(record: Record, rival: str, when: str) -> str:
    if record.scores.empty:
        return f"{when}, no forecast could be scored yet."
    return _verdict(record.relative(), record.coverage(0.95), record.coverage(0.95, base=True), rival, when)


def verdicts_by_location(data: RecordFacts) -> dict[str, str]:
    scores, rival = data.record.scores, data.now.rival_name
    losses = scores[["wis", "base_wis"]].mul(scores["levels"], axis=0).groupby(scores["location"]).sum()
    held = data.record.at(0.95).groupby("location")[["covered", "base_covered"]].mean().astype(float)
    figures = held.reindex(losses.index).assign(
        relative=losses["wis"] / losses["base_wis"].where(losses["base_wis"] > 0)
    )
    return {
        row.Index: _verdict(row.relative, row.covered, row.base_covered, rival, "Here, over the whole record")
        for row in figures.itertuples()
    }


def _verdict(relative: float, ours: float, theirs: float, rival: str, when: str) -> str:
    """Judge one stretch of the record, in the same words whichever way it went."""
    change, subject = relative - 1, "this forecast" if rival == "flat forecast" else "recalibration"
    if not abs(change) >= _SAME / 2:
        text = f"{when}, {subject} was about as accurate as the {rival}."
    else:
        word, side = ("better", "lower") if change < 0 else ("worse", "higher")
        text = f"{when}, {subject} did {word} than the {rival}: its error score was {abs(change):.0%} {side}."
    if not math.isnan(ours):
        further = abs(round(ours, 2) - 0.95) > abs(round(theirs, 2) - 0.95) + 1e-9
        text += f" Its 95% intervals held {percent(ours)} of outcomes, and the {rival}'s {percent(theirs)}"
        text += ", which is nearer the mark." if further else "."
    return text


def caveats(data: RecordFacts) -> list[str]:
    """Say how sure the overall gain is, and where there was none."""
    record, said = data.scored, []
    low, high = record.relative_wis_interval()
    if not math.isnan(low):
        chance = ", so the difference may be chance" if low < 1 < high else ""
        said.append(f"The whole record's relative WIS has a 95% interval of {low:.2f} to {high:.2f}{chance}.")
    totals = record.scores.groupby("location")[["wis", "base_wis"]].sum()
    ratio = totals["wis"] / totals["base_wis"].where(totals["base_wis"] > 0)
    if len(worse := ratio[ratio > 1 + _SAME].sort_values(ascending=False)):
        names = data.now.locations.set_index("location")["location_name"].map(display_name)
        worst = [f"{names[code]} ({value - 1:.0%} higher)" for code, value in worse.items()]
        said.append(f"Its error score was worse in {len(worse)} of {counted(len(ratio), 'location')}: {some(worst)}.")
    return said
