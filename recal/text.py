"""Small pieces of wording, and names that are safe in a path or a key."""

import hashlib
import re
import unicodedata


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


def slug(text: str) -> str:
    """Keep what is safe in any path or address. It may be empty, and two texts may share it."""
    plain = unicodedata.normalize("NFKD", text).encode("ascii", "ignore").decode()
    return re.sub(r"[^a-z0-9]+", "-", plain.lower()).strip("-")[:60].strip("-")
