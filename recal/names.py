"""Turning any name into one that is safe in a path or a key."""

import hashlib


def fingerprint(names: object) -> str:
    """Tell apart names that differ only in what a path cannot hold."""
    return hashlib.sha256(repr(names).encode()).hexdigest()[:6]
