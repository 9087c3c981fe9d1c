"""What is known of a table's columns before its contents are asked: stated, remembered, or a usual name."""

from collections.abc import Sequence
from dataclasses import dataclass

from recal.errors import FileError, shown
from recal.hubs.description import Description
from recal.hubs.layout import OBSERVATIONS
from recal.reading.cells.columns import listed_in
from recal.reading.contents.profile import Profile
from recal.reading.files.sheets import Column
from recal.remedies import Setting
from recal.text import some


@dataclass(frozen=True)
class Told:
    profile: Profile
    description: Description
    is_counts: bool  # there are no forecasts to say what the places and targets are
    earlier_rows: str | None = None  # what a row of the source's earlier files was

    def stated(self, ours: str) -> list[Column] | None:
        """Return the columns that --column names: none if it says to have none, and None if it names none here."""
        if (theirs := self.description.columns.get(ours)) is None:
            return None
        return [] if theirs == "" else self._listed(theirs) or None

    def settled(self, ours: str) -> list[Column] | None:
        """The same, or else those that earlier files had."""
        if (stated := self.stated(ours)) is not None:
            return stated
        remembered = map(self._listed, self.description.remembered.get(ours, ()))
        return next((columns for columns in remembered if columns and self._are_free(columns, ours)), None)

    def usual(self, ours: str, *kinds: str) -> list[Column]:
        """Return the columns that have a usual name for one of ours, and are of those ``kinds``, in order."""
        names = (ours, *self.description.declared.get(ours, ()), *OBSERVATIONS.aliases.get(ours, "").split())
        found = (column for name in names if (column := self.profile.named(name)) is not None)
        return [c for c in found if self._are_free([c], ours) and (not kinds or self.profile.kind(c) in kinds)]

    def known(self, ours: str, *kinds: str) -> list[Column]:
        settled = self.settled(ours)
        return self.usual(ours, *kinds)[:1] if settled is None else settled

    def _listed(self, theirs: str) -> list[Column]:
        names = listed_in(theirs, [column.name for column in self.profile.sheet.columns])
        return [column for name in names if (column := self.profile.named(name)) is not None]

    def _are_free(self, columns: Sequence[Column], ours: str) -> bool:
        others = (self.stated(other) or [] for other in self.description.columns if other != ours)
        return not any(column in taken for taken in others for column in columns)

    def ask(self, cause: str, *offers: Sequence[Setting], remedy: str = "Say how to read it") -> FileError:
        return FileError.at(self.profile.sheet.file.name, None, cause, remedy).offering(*offers)

    def lacks(self, ours: str, what: str) -> FileError:
        headings = some([shown(column.heading, 30) for column in self.profile.sheet.columns if column.heading], 12)
        remedy = f"If one does hold {what}, name it with {Setting('columns', ours, 'NAME')}"
        return self.ask(
            f"there is no column {ours}: none of {headings or 'its columns'} seems to hold {what}", remedy=remedy
        )


def as_column(ours: str, *columns: Column) -> Setting:
    return Setting("columns", ours, ",".join(column.heading for column in columns))


def as_rows(kind: str) -> Setting:
    return Setting("layout", "rows", kind)


def quoted(columns: Sequence[Column], most: int = 4) -> str:
    return some([shown(column.heading) for column in columns], most)
