"""What a round's pages show beneath the outlook: its record, and why the forecasts moved."""

from dataclasses import dataclass
from functools import cached_property

import pandas as pd

from recal import sql
from recal.evaluation.record import Record
from recal.report.outlook import Outlook
from recal.store.selection import Result


@dataclass(frozen=True)
class Data:
    outlook: Outlook
    influences: pd.DataFrame
    members: pd.DataFrame
    history_shares: pd.DataFrame
    activity: pd.DataFrame
    statement_record: pd.DataFrame
    trend_record: pd.DataFrame
    record: Record

    @classmethod
    def load(cls, connection: sql.Connection, outlook: Outlook) -> "Data":
        edition = outlook.edition
        names = (
            "influences",
            "members",
            "history_shares",
            "activity",
            "trend_record",
            "statement_record",
        )
        frames = {name: sql.run(connection, f"report/{name}", **edition._asdict()).df() for name in names}
        result = Result(*edition[:4])
        record = Record.load(connection, result, edition.reference_date)
        if outlook.own_label:
            record = record.against_flat(connection, result, edition.reference_date)
        return cls(outlook, record=record, **frames)

    @cached_property
    def scored(self) -> Record:
        return self.record.counted()

    @cached_property
    def recent(self) -> Record:
        """The forecasts of the four weeks up to the newest one scored."""
        weeks = self.scored.scores["target_end_date"]
        return self.scored.where("target_end_date", weeks[weeks > weeks.max() - pd.Timedelta(weeks=4)].unique())
