"""What a round's own pages add: its record, and why the forecasts moved."""

from dataclasses import dataclass
from functools import cached_property

import pandas as pd

from recal import sql
from recal.evaluation.record import Record
from recal.report.facts.round import RoundFacts

_FRAMES = ("influences", "members", "history_shares", "activity", "growth_record", "trend_record", "statement_record")


@dataclass(frozen=True)
class RecordFacts:
    """Each frame is the query of its name in sql/report."""

    now: RoundFacts
    influences: pd.DataFrame
    members: pd.DataFrame
    history_shares: pd.DataFrame
    activity: pd.DataFrame
    growth_record: pd.DataFrame
    trend_record: pd.DataFrame
    statement_record: pd.DataFrame
    record: Record

    @classmethod
    def load(cls, connection: sql.Connection, now: RoundFacts) -> "RecordFacts":
        report = now.report
        frames = {name: sql.run(connection, f"report/{name}", **report._asdict()).df() for name in _FRAMES}
        record = Record.load(connection, report.result, report.reference_date)
        if now.own_label:
            record = record.against_flat(connection, report.result, report.reference_date)
        return cls(now, record=record, **frames)

    @cached_property
    def scored(self) -> Record:
        return self.record.counted()

    @cached_property
    def recent(self) -> Record:
        """The forecasts of the four weeks up to the newest one scored."""
        weeks = self.scored.scores["target_end_date"]
        return self.scored.where("target_end_date", weeks[weeks > weeks.max() - pd.Timedelta(weeks=4)].unique())

    def to_draw(self, interval: float) -> pd.DataFrame:
        """Return the earlier intervals at the furthest horizon that may be shown one by one."""
        rows = self.record.where("horizon", self.now.horizon).at(interval)
        return self.now.hiding.in_record(rows) if self.now.hiding else rows
