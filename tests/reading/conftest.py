import shlex
from dataclasses import dataclass
from pathlib import Path
from unittest.mock import patch

import pandas as pd
import pytest

from recal import RecalError, sql
from recal.database import schema
from recal.flows.cli import arguments
from recal.ingest.snapshot import ingest
from recal.notes import Notes
from recal.pipeline import inputs
from support import LIGHT


@dataclass
class Stored:
    """A database into which counts are read as a run reads them, with nothing forecast."""

    connection: sql.Connection
    notes: Notes | None = None

    def read(self, rows, *flags, name="counts.csv"):
        Path(name).write_text(rows if isinstance(rows, str) else rows.to_csv(index=False), encoding="utf-8")
        return self.follow(shlex.join(["recal", "check", "--counts", name, *map(str, flags)]))

    def follow(self, command):
        settings = arguments.settings_from(arguments.parser().parse_args(shlex.split(command)[1:]))
        self.notes = Notes()
        self.connection.begin()
        try:
            ingest(self.connection, inputs.fetch(None, settings, self.notes), settings, "run", self.notes)
        except RecalError:
            self.connection.rollback()
            raise
        self.connection.commit()
        return self

    def stop(self, rows, *flags, **options):
        """Return the message that stops the reading, and the commands that it offers."""
        with pytest.raises(RecalError) as error:
            self.read(rows, *flags, **options)
        lines = str(error.value).splitlines()
        return str(error.value), [line.removeprefix("Try: ") for line in lines if line.startswith("Try: ")]

    def query(self, text):
        return self.connection.execute(text).df()

    def values(self, where="true"):
        rows = self.query(f"from observations where {where} order by target, location, target_end_date")
        return rows.observation.tolist()

    def by_week(self, where="true"):
        rows = self.query(f"from observations where {where} order by target_end_date")
        return pd.Series(rows.observation.to_numpy(), rows.target_end_date).to_dict()

    def names(self, column):
        return sorted(set(self.query(f"select {column} from observations")[column]))

    @property
    def description(self):
        return self.query("from how_read").description.item()


@pytest.fixture(scope="session")
def in_memory():
    with patch.dict(sql._CONFIG, LIGHT), sql.connect() as connection:
        schema.migrate(connection, comments=False)
        yield connection


@pytest.fixture
def stored(in_memory):
    """Opening a database takes far longer than emptying one. Each cursor has temporary tables of its own."""
    with in_memory.cursor() as connection:
        yield Stored(connection)
    filled = "select table_name from duckdb_tables() where estimated_size > 0 and table_name != 'format'"
    for table in sql.column(in_memory, filled):
        in_memory.execute(f"delete from recal_store.{table}")
