"""The report's plain sentences: this week's outlook, its warnings, and the verdict on the record."""

import math
from datetime import date
from typing import Any

import pandas as pd

from recal.evaluation.record import Record
from recal.report.data import Data
from recal.report.numbers import Units, day, percent
from recal.text import counted, listed, some

STEADY = 0.1  # a change smaller than this share is called steady
_SAME = 0.01
_ENOUGH_ROUNDS = 12
_NAMED = 3


def expectation(row: dict[str, Any], units: Units) -> str:
    """Say what one row of `Data.forecasts` expects."""
    text = f"{row['location_name']}: about {units.show(row['median'])} in the week ending {day(row['target_end_date'])}"
    if not math.isnan(row["lower_95"]):
        text += f" (95% interval {units.show(row['lower_95'])} to {units.show(row['upper_95'])})"
    if not math.isnan(row["latest"]):
        text += f", against {units.show(row['latest'])} reported for the week ending {day(row['latest_week'])}"
    return f"{text}."


def this_week(data: Data) -> list[str]:
    rows, units = data.furthest, data.units
    parts = rows[rows["is_part"]]
    whole = rows[~rows["is_part"]] if len(rows) > len(parts) else rows.nlargest(1, "median")
    said = [expectation(row, units) for row in whole.to_dict("records")]
    if len(parts) > 1:
        change = parts["change"]
        rising, falling = parts[change > STEADY], parts[change < -STEADY]
        text = (
            f"By the week ending {day(rows['target_end_date'].iloc[0])}, {len(rising) or 'none'} of {len(parts)} "
            f"locations are expected to be more than {STEADY:.0%} above their latest report, and "
            f"{len(falling) or 'none'} more than {STEADY:.0%} below."
        )
        # Rank rises on the square-root scale, so that 1 becoming 3 does not lead the news.
        steepest = (rising["median"] ** 0.5 - rising["latest"] ** 0.5).nlargest(_NAMED).index
        if len(steepest):
            text += f" The most marked rises: {listed(list(rising['location_name'][steepest]))}."
        said.append(text)
    return [*said, *_differences(data), _freshness(data)]


def _differences(data: Data) -> list[str]:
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
    for name, words in (("median", "median"), ("lower_95", "95% lower bound"), ("upper_95", "95% upper bound")):
        for row, old, new in zip(rows.itertuples(), rows[f"base_{name}"], rows[name], strict=True):
            if units.show(old) != units.show(new):
                size = abs(math.log((new + 20 * units.step) / (max(old, 0) + 20 * units.step)))
                direction = "up" if new > old else "down"
                text = f"{row.location_name} ({words} {direction} from {units.show(old)} to {units.show(new)})"
                moves.append((size * (2 if name == "median" else 0.5 if name == "lower_95" else 1), row.location, text))
    largest: dict[str, str] = {}
    for _, location, text in sorted(moves, reverse=True):
        largest.setdefault(location, text)
    if largest:
        said.append(f"The correction differs most in {listed(list(largest.values())[:_NAMED])}.")
    return said


def _by(change: float, more: str, less: str) -> str:
    return "about the same" if abs(change) < _SAME else f"{abs(change):.0%} {more if change > 0 else less}"


def _freshness(data: Data) -> str:
    if data.latest_week is None:
        return "No observation was known at this round."
    vintage = f", in the vintage of {day(data.about['vintage'])}" if data.about["vintage"] else ""
    return f"Observations run to the week ending {day(data.latest_week)}{vintage}. The latest weeks are often revised."


def warnings(data: Data, today: date, stale_days: int) -> list[str]:
    round_date, latest, said = data.edition.reference_date, data.latest_week, []
    if data.about["simulated"]:
        said.append("Simulated data. No figure here describes a real place or outbreak.")
    elif (age := (today - round_date).days) > stale_days:
        said.append(f"Stale feed: on {day(today)} this round, then {age} days old, was still the newest.")
    if latest is None or (round_date - latest).days >= stale_days:
        newest = f"the newest week observed ended on {day(latest)}" if latest else "none was known"
        said.append(f"Stale observations: at this round {newest}, so the correction knows little of the present.")
    elif len(behind := data.furthest[~(data.furthest["latest_week"] >= str(latest))]):
        said.append(f"No observation for the latest week in {some(list(behind['location_name']))}.")
    scores = data.record.scores
    if (rounds := scores["reference_date"][scores["horizon"] == data.horizon].nunique()) < _ENOUGH_ROUNDS:
        said.append(
            f"Too little history: {counted(rounds, 'earlier round')} could be scored at the furthest horizon. "
            f"Until there are about {_ENOUGH_ROUNDS}, neither the correction nor its record says much."
        )
    capped = data.locations["location"].isin(data.quantiles["location"][data.quantiles["saturated"]])
    if capped.any():
        said.append(
            f"Saturation: the correction is at its cap in {some(list(data.locations['location_name'][capped]))}. "
            "Coverage there has been far from nominal, and may stay so."
        )
    findings, left_out = data.doubts[data.doubts["path"].isna()], data.doubts.dropna(subset="path")
    said += [f"Check the data. {message}" for message in findings["message"]]
    if len(left_out):
        first = left_out.iloc[0]
        more = f' The view "left_out" has this and {len(left_out) - 1} more.' if len(left_out) > 1 else ""
        what = "the whole" if pd.isna(first["row_count"]) else counted(int(first["row_count"]), "row")
        said.append(f"Left out of this round's inputs: {what} of {first['path']}, because {first['message']}.{more}")
    if since := data.about["new_recipe_since"]:
        said.append(
            f"The record spans more than one recipe: the method changed with the round of {day(since)}, and earlier "
            "rounds stay as issued. Running recal with --recompute would issue them all under the newest recipe."
        )
    if not data.about["has_vintages"]:
        said.append(
            "No vintages: the source keeps only revised counts, so past rounds were replayed with better data than "
            "they had. The record below is optimistic."
        )
    return said


def verdict(record: Record, base: str, when: str) -> str:
    """Judge one stretch of the record, in the same words whichever way it went."""
    if record.scores.empty:
        return f"{when}, no forecast could be scored yet."
    change = record.relative() - 1
    if not abs(change) >= _SAME / 2:
        text = f"{when}, recalibration was about as accurate as the {base}."
    else:
        word, side = ("better", "lower") if change < 0 else ("worse", "higher")
        text = f"{when}, recalibration did {word} than the {base}: its error score was {abs(change):.0%} {side}."
    ours, theirs = record.coverage(0.95), record.coverage(0.95, base=True)
    if not math.isnan(ours):
        further = abs(round(ours, 2) - 0.95) > abs(round(theirs, 2) - 0.95) + 1e-9
        text += f" Its 95% intervals held {percent(ours)} of outcomes, and the {base}'s {percent(theirs)}"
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
        names = data.locations.set_index("location")["location_name"]
        worst = [f"{names[code]} ({value - 1:.0%} higher)" for code, value in worse.items()]
        said.append(f"Its error score was worse in {len(worse)} of {counted(len(ratio), 'location')}: {some(worst)}.")
    return said
