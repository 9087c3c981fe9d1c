"""The one error that users see without a traceback."""

from collections.abc import Iterable, Sequence
from typing import Self

from recal.remedies import Setting, in_python


class RecalError(ValueError):
    """Something the user can put right. The message gives the place, the cause and the remedy."""

    offers: Sequence[Sequence[Setting]] = ()  # ways to go on, the likeliest first

    def offering(self, *offers: Sequence[Setting]) -> Self:
        self.offers = offers
        return self


class FileError(RecalError):
    """A fault in an input file. ``place`` is "line 12", "row 3" or nothing."""

    place: str | None = None
    cause = ""
    remedy = ""

    @classmethod
    def at(cls, name: str, place: str | None, cause: str, remedy: str = "Correct the file") -> Self:
        where = f"{name}, {place}" if place else name
        then = f" {remedy}." if in_python() else f"\nNothing from it was stored. {remedy}, and run again."
        error = cls(f"{where}: {cause}.{then}")
        error.place, error.cause, error.remedy = place, cause, remedy
        return error


class NetworkError(RecalError):
    """A server could not be had, and may be later."""


class ThrottledError(NetworkError):
    """A server's rate limit is used up."""


class NotFoundError(RecalError):
    """A server has no such file."""


def unknown(kind: str, given: object, valid: Iterable[object]) -> RecalError:
    """Return the error for a mistyped name, listing the valid ones."""
    choices = ", ".join(f'"{choice}"' for choice in valid) or "(none)"
    return RecalError(f'There is no {kind} "{given}". Choose from: {choices}.')


def shown(text: object, limit: int = 60) -> str:
    """Quote text from a file for a message, without control characters."""
    plain = printable("" if text is None else str(text))
    return f'"{plain[:limit]}..."' if len(plain) > limit else f'"{plain}"'


def printable(text: str) -> str:
    """Replace the characters that a terminal would act on."""
    return "".join(letter if letter.isprintable() or letter == "\n" else " " for letter in text)
