"""Headings that are levels, bounds or samples, as forecasting tools write them."""

import re
from collections.abc import Sequence
from typing import NamedTuple

_LEVEL = re.compile(r"(?:q|p|x|quantile|percentile)?[ _]?(\d*[._,]?\d+)\s*(%)?")
_SIDE, _WIDTH = r"(?P<side>lower|upper|low|high|lwr|upr|lo|hi)", r"(?P<width>\d\d?(?:\.\d)?)"
_BOUNDS = (
    re.compile(rf"(?:(?P<model>.+)-)?{_SIDE}[-_ .]?{_WIDTH}%?"),  # lower_95, Lo 95, Lo.95, ETS-lo-95
    re.compile(rf"(?P<model>)x?{_WIDTH}[%.]?[-_ .]{_SIDE}"),  # 95%_lower, and R's X95._lower
    re.compile(
        rf"(?P<model>)(?P<width>)(?:yhat_|\.)?{_SIDE}"
    ),  # yhat_lower: of an interval that the file does not give
)
_POINTS = ("point forecast", "point.forecast", "point_forecast", "point", "yhat", ".mean", "mean", "forecast", "value")
_SAMPLE = re.compile(r"(?:x|v|s|sample|sim|draw|trajectory|path|rep|run)?[ _.]?(\d+)")
_FEWEST_SAMPLES = 10


class Wide(NamedTuple):
    """What a header says of a forecast that has a column a level, or a sample."""

    levels: dict[int, float]  # by position
    samples: list[int]
    point: str | None = None  # the heading that stands for the median
    models: Sequence[str] = ()  # if the bounds are of several
    unsized: str | None = None  # the heading of a bound whose interval is not known


def read_wide(header: Sequence[str], model: str | None, interval: float | None) -> Wide:
    """``model`` chooses among several models' bounds, and ``interval`` is that of bounds which name none."""
    cells = [cell.strip().lower() for cell in header]
    if samples := _samples(cells):
        return Wide({}, samples)
    levels = _numbered(cells)
    bounds = {at: match for at, cell in enumerate(cells) for form in _BOUNDS if (match := form.fullmatch(cell))}
    models = {
        match["model"]: header[at].strip()[: len(match["model"])] for at, match in bounds.items() if match["model"]
    }
    chosen = next((name for name in models if len(models) == 1 or re.sub(r"[\s.-]+", "_", name) == model), None)
    if models and chosen is None:
        return Wide({}, [], models=list(models.values()))

    bounds = {at: match for at, match in bounds.items() if (match["model"] or None) == chosen}
    sized = {at: match for at, match in bounds.items() if match["width"]}
    if len(bounds) > 1 and not (sized or levels or interval):
        return Wide({}, [], unsized=header[min(bounds)])
    for at, match in (sized or (bounds if interval else {})).items():
        half = float(match["width"]) / 200 if match["width"] else (interval or 0) / 2
        if (level := round(0.5 - half if match["side"][0] == "l" else 0.5 + half, 6)) not in levels.values():
            levels[at] = level

    middles = ("median", *((chosen, *_POINTS) if bounds.keys() & levels.keys() else ()))
    middle = next((cells.index(name) for name in middles if name in cells), None)
    if middle is None or 0.5 in levels.values():
        return Wide(levels if len(levels) > 1 else {}, [])
    return Wide(levels | {middle: 0.5} if levels else {}, [], None if cells[middle] == "median" else header[middle])


def _samples(cells: Sequence[str]) -> list[int]:
    """Columns that count up one by one are samples. Percentiles would start with q or p."""
    numbers = {at: int(match[1]) for at, cell in enumerate(cells) if (match := _SAMPLE.fullmatch(cell))}
    in_a_row = sorted(numbers.values()) in ([*range(len(numbers))], [*range(1, len(numbers) + 1)])
    return list(numbers) if in_a_row and len(numbers) >= _FEWEST_SAMPLES else []


def _numbered(cells: Sequence[str]) -> dict[int, float]:
    """Read q0.025, q2.5, q025 and 2.5% as levels, by position. All of them settle the scale."""
    matches = {at: match for at, cell in enumerate(cells) if (match := _LEVEL.fullmatch(cell))}
    numbers = {at: float(re.sub("[_,]", ".", match[1])) for at, match in matches.items()}
    # Three digits are those after the point, unless none would then pass 0.1: q005 to q095 are padded percentages.
    padded = all(re.fullmatch(r"0\d\d|100", match[1]) for match in matches.values())
    if not padded and any(re.fullmatch(r"0\d\d|[1-9]\d[1-9]", match[1]) for match in matches.values()):
        numbers = {at: float(f"0.{match[1]}") if match[1].isdecimal() else numbers[at] for at, match in matches.items()}
    elif any(match[2] for match in matches.values()) or any(1 < number < 100 for number in numbers.values()):
        numbers = {at: number / 100 for at, number in numbers.items()}
    levels = {at: round(number, 6) for at, number in numbers.items() if 0 < number < 1}
    is_unnamed = all(re.fullmatch(r"[qx]_?\d", cells[at]) for at in levels)  # or quarters, or quartiles
    return {} if is_unnamed else levels
