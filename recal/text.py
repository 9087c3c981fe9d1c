"""Small pieces of wording, and names that are safe in a path or a key."""

import hashlib


def fingerprint(names: object) -> str:
    """Tell apart names that differ only in what a path cannot hold."""
    return hashlib.sha256(repr(names).encode()).hexdigest()[:6]


def listed(items: list[str]) -> str:
    return " and ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"
