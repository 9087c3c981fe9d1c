"""The method's part of a page in plain sentences: what it changed, its warnings, and the verdict on its record."""

import math

from recal.evaluation.record import Record
from recal.report import words
from recal.report.data import Data
from recal.report.numbers import day, percent
from recal.report.outlook import Outlook
from recal.text import counted, listed, some

_SAME = 0.01
_ENOUGH_ROUNDS = 12
_NAMED = 3


def differences(data: Outlook) -> list[str]:
    rows, units, base = data.furthest, data.units, data.base_name
    if (data.quantiles["value"] == data.quantiles["base_value"]).all():
        return [f"Recalibration has nothing to learn from yet, so these are the {base}'s own values."]
    base_width = rows["base_upper_95"] - rows["base_lower_95"]
    wider = ((rows["upper_95"] - rows["lower_95"]) / base_width.where(base_width > 0)).median() - 1
    higher = (rows["median"] / rows["base_median"].where(rows["base_median"] > 0)).median() - 1
    said = []
    if not math.isnan(wider + higher):
        said.append(
            f"Beside the {base}, the typical location's median is {_by(higher, 'higher', 'lower')} and its 95% "
            f"interval is {_by(wider, 'wider', 'narrower')}."
        )
    moves = []
    for name, label in (("median", "median"), ("lower_95", "95% lower bound"), ("upper_95", "95% upper bound")):
        for row, old, new in zip(rows.itertuples(), rows[f"base_{name}"], rows[name], strict=True):
            if units.show(old) != units.show(new):
                size = abs(math.log((new + 20 * units.step) / (max(old, 0) + 20 * units.step)))
                direction = "up" if new > old else "down"
                text = f"{row.location_name} ({label} {direction} from {units.show(old)} to {units.show(new)})"
                moves.append((size * (2 if name == "median" else 0.5 if name == "lower_95" else 1), row.location, text))
    largest: dict[str, str] = {}
    for _, location, text in sorted(moves, reverse=True):
        largest.setdefault(location, text)
    if largest:
        said.append(f"The correction differs most in {listed(list(largest.values())[:_NAMED])}.")
    return said


def own_share(data: Data) -> str | None:
    """Say how much of the forecast is the history model's."""
    if data.history_shares.empty:
        return None
    least, most = (percent(share) for share in data.history_shares["share"].agg(["min", "max"]))
    share = least if least == most else f"Depending on the week, {least} to {most}"
    return (
        f"{share} of this forecast is recal's own: it comes from the history model, which has learnt from decades of "
        f"surveillance how epidemics rise and fall. That share follows how well it has done here beside the "
        f"{data.outlook.base_name}."
    )


def _by(change: float, more: str, less: str) -> str:
    return "about the same" if abs(change) < _SAME else f"{abs(change):.0%} {more if change > 0 else less}"


def freshness(data: Outlook) -> str:
    if data.latest_week is None:
        return "No observation was known at this round."
    vintage = f", in the vintage of {day(data.about['vintage'])}" if data.about["vintage"] else ""
    return f"Observations run to the week ending {day(data.latest_week)}{vintage}."


def warnings(data: Outlook, stale_days: int) -> list[str]:
    """Return what a reader must know before anything else."""
    round_date, latest, said = data.edition.reference_date, data.latest_week, []
    if data.about["simulated"]:
        said.append("Simulated data. No figure here describes a real place or outbreak.")
    said += words.notices(data)
    if latest is None or (round_date - latest).days >= stale_days:
        newest = f"the newest week observed ended on {day(latest)}" if latest else "none was known"
        said.append(f"Stale observations: at this round {newest}, so the correction knows little of the present.")
    elif len(behind := data.furthest[~(data.furthest["latest_week"] >= str(latest))]):
        said.append(f"No observation for the latest week in {some(list(behind['location_name']))}.")
    return said


def cautions(whole: Data) -> list[str]:
    """Return what limits the correction, or what its record can show."""
    data, scores, said = whole.outlook, whole.record.scores, []
    if (rounds := scores["reference_date"][scores["horizon"] == data.horizon].nunique()) < _ENOUGH_ROUNDS:
        said.append(
            f"Too little history: {counted(rounds, 'earlier round')} could be scored at the furthest horizon. "
            f"Until there are about {_ENOUGH_ROUNDS}, the correction is cautious, and its record says little."
        )
    capped = data.locations["location"].isin(data.quantiles["location"][data.quantiles["saturated"]])
    if capped.any():
        said.append(
            f"Saturation: the correction is at its cap in {some(list(data.locations['location_name'][capped]))}. "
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


def verdicts_by_location(data: Data) -> dict[str, str]:
    scores, rival = data.record.scores, data.outlook.rival_name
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


def caveats(data: Data) -> list[str]:
    """Say how sure the overall gain is, and where there was none."""
    record, said = data.scored, []
    low, high = record.relative_wis_interval()
    if not math.isnan(low):
        chance = ", so the difference may be chance" if low < 1 < high else ""
        said.append(f"The whole record's relative WIS has a 95% interval of {low:.2f} to {high:.2f}{chance}.")
    totals = record.scores.groupby("location")[["wis", "base_wis"]].sum()
    ratio = totals["wis"] / totals["base_wis"].where(totals["base_wis"] > 0)
    if len(worse := ratio[ratio > 1 + _SAME].sort_values(ascending=False)):
        names = data.outlook.locations.set_index("location")["location_name"]
        worst = [f"{names[code]} ({value - 1:.0%} higher)" for code, value in worse.items()]
        said.append(f"Its error score was worse in {len(worse)} of {counted(len(ratio), 'location')}: {some(worst)}.")
    return said
