"""Rows as text: an aligned table, CSV that a spreadsheet will not run, or JSON."""

import csv
import io
import json
import math
import re
from collections.abc import Iterable, Sequence
from decimal import Decimal
from typing import Any, TextIO

from recal.errors import printable

Rows = Iterable[Sequence[Any]]
_NUMBER = re.compile(r"-?[\d,]*\.?\d+(e[-+]\d+)?")


def one_line(text: str) -> str:
    return printable(text).replace("\n", " ")


def as_table(columns: Sequence[str], rows: Rows) -> str:
    body = [[_readable(value) for value in row] for row in rows]
    lines = [[one_line(column) for column in columns], *body]
    widths = [max(len(line[at]) for line in lines) for at in range(len(columns))]
    numeric = [all(not line[at] or _NUMBER.fullmatch(line[at]) for line in body) for at in range(len(columns))]
    lines.insert(1, ["-" * width for width in widths])
    return "\n".join(
        "  ".join(
            cell.rjust(width) if right else cell.ljust(width)
            for cell, width, right in zip(line, widths, numeric, strict=True)
        ).rstrip()
        for line in lines
    )


def write_csv(columns: Sequence[str], rows: Rows, stream: TextIO) -> None:
    writer = csv.writer(stream, lineterminator="\n")
    writer.writerow(map(_inert, columns))
    writer.writerows(map(_inert, row) for row in rows)


def frame_as_csv(frame: Any) -> str:
    stream = io.StringIO()
    write_csv(list(frame), frame.astype(object).where(frame.notna(), None).itertuples(index=False), stream)
    return stream.getvalue()


def write_json(columns: Sequence[str], rows: Rows, stream: TextIO) -> None:
    """Write a list of objects, one a line."""
    names = [name if name not in columns[:at] else f"{name}_{at}" for at, name in enumerate(columns)]
    stream.write("[")
    for number, row in enumerate(rows):
        stream.write(("," if number else "") + "\n" + json.dumps(_json_value(dict(zip(names, row, strict=True)))))
    stream.write("\n]\n")


def _readable(value: Any) -> str:
    if isinstance(value, float | Decimal) and math.isfinite(value):
        return f"{value:.0f}" if abs(float(value)) >= 1e5 else f"{float(value):.6g}"
    return "" if value is None else one_line(str(value))


def _inert(value: Any) -> Any:
    """Keep text from being taken as a formula. Numbers, negative ones too, are left alone."""
    if not isinstance(value, str):
        return value
    text = value.replace("\r", " ")  # a bare carriage return would start a new row
    return f"'{text}" if is_formula(text) else text


def is_formula(text: str) -> bool:
    return text.startswith("\t") or text.lstrip().startswith(("=", "+", "-", "@"))


def _json_value(value: Any) -> Any:
    if isinstance(value, dict):
        return {str(key): _json_value(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_json_value(item) for item in value]
    if isinstance(value, float | Decimal):
        return float(value) if math.isfinite(value) else None
    return value if value is None or isinstance(value, int | str) else str(value)
