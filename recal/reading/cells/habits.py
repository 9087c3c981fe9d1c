"""How a source writes its dates, from one file to the next."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date

from recal.errors import FileError
from recal.hubs.description import Description
from recal.hubs.files import HubFile
from recal.notes import Notes
from recal.reading.cells import weeks
from recal.remedies import Setting


@dataclass
class Habits:
    """Those of earlier files go in, and settle what this one leaves open."""

    calendar: str | None = None
    date_order: str | None = None
    usual_week_end: int | None = None  # that of the forecasts
    newest_week: date | None = None  # that is stored
    found: dict[str, str] = field(default_factory=dict)  # in this file: "calendar", "date order" and "percent"

    def numbered_weeks(
        self, file: HubFile, heading: str, lines: Mapping[str, int], description: Description, notes: Notes
    ) -> dict[str, str]:
        """Return the last day of each cell of a column, if they are numbered weeks. ``lines`` has each one's first."""
        if not (labels := weeks.labels_in(lines, heading)):
            return {}
        last_day = description.week_ends or self.usual_week_end
        settled = description.stated.calendar or (None if description.week_ends else weeks.named_in(heading))
        calendar = settled or self.calendar or weeks.likeliest(labels, last_day, self.newest_week)
        other = Setting("layout", "calendar", weeks.other_than(calendar))
        if file.own and (fault := weeks.fault_in(labels, calendar, None if settled else self.newest_week)):
            cell, cause, remedy = fault
            error = FileError.at(file.name, file.place(lines[cell]), cause, remedy)
            raise error.offering([other]) if str(other) in remedy else error
        self.found["calendar"] = calendar
        notes.chose(f"Read {heading} as {weeks.NAMES[calendar]}. {other} says otherwise.")
        return weeks.last_days(labels, calendar, last_day)
