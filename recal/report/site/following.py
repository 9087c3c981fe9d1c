"""After `forget` or `undo`, bring every folder of the database's pages into line."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path

from recal import database, sql
from recal.errors import RecalError
from recal.report.site import contents, folder, unfinished, update
from recal.settings import Settings
from recal.text import listed


@dataclass
class Sites:
    settings: Settings
    named: Path | None  # the folder that the user gave, if any
    ours: list[Path] = field(default_factory=list)
    shared: list[Path] = field(default_factory=list)  # they have rounds of ours, and another database's briefs

    @classmethod
    @contextmanager
    def following(cls, settings: Settings, named: Path | None) -> Iterator["Sites"]:
        """Hold the writer's lock for a command, and update the folders that it has found after it.

        One that is refused may be repeating a command that was stopped, so it finishes that one's pages.
        """
        database.check_usable(settings.db)
        with database.writer_lock(settings.db):
            try:
                yield (sites := cls(settings, named and named.resolve()))
            except RecalError:
                for root in dict.fromkeys([settings.reports, *(folder.noted_beside(settings.db) or [])]):
                    update.catch_up(replace(settings, reports=root))
                raise
            sites._update()

    def find(self, connection: sql.Connection) -> None:
        """Call it before the change, while the database still has the rounds that its folders are known by."""
        if (noted := folder.noted_beside(self.settings.db)) is None:
            noted = [last.reports for last in contents.of_last_runs(connection, self.settings).values()]
        for root in sorted({root.resolve() for root in (self.settings.reports, *noted)}):
            site = replace(self.settings, reports=root)
            if contents.is_drawn_from(connection, site, or_a_copy=root == self.named):
                self.ours.append(root)
                contents.mend_manifests(connection, site)
            elif contents.has_rounds_of(connection, site):
                self.shared.append(root)

    def mark_unfinished(self) -> None:
        for root in self.ours:
            unfinished.mark(root)

    @property
    def said(self) -> str:
        text = f" The pages in {listed(list(map(str, self.ours)))} now agree." if self.ours else ""
        for root in self.shared:
            text += (
                f"\nWarning: {root} was last drawn from another database, so this one's rounds there are as they were. "
                f'To renew them, and take the folder back: recal report --db "{self.settings.db}" --reports "{root}"'
            )
        return text

    def _update(self) -> None:
        behind = []
        for root in self.ours:
            try:
                update.as_last_run(replace(self.settings, reports=root))
            except OSError as error:
                behind.append(f"{root} ({error.strerror})")
        if behind:
            raise RecalError(
                f"The database was changed as you asked, but the pages in {listed(behind)} could not be written, and "
                'still show what was there. Once they can be, run "recal report --reports FOLDER".'
            )
