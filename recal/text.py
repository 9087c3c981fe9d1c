"""Small pieces of wording, and names that are safe in a path or a key."""

import hashlib
import re


def fingerprint(names: object) -> str:
    """Tell apart names that differ only in what a path cannot hold."""
    return hashlib.sha256(repr(names).encode()).hexdigest()[:6]


def listed(items: list[str]) -> str:
    return " and ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def some(names: list[str], most: int = 6) -> str:
    return listed([*names[:most], *([f"{len(names) - most} more"] if len(names) > most else [])])


def plain_name(heading: str) -> str:
    """Spell a column's name as recal does: "Target End-Date" is target_end_date."""
    return re.sub(r"[\s.-]+", "_", heading.strip("\ufeff").strip().lower())
