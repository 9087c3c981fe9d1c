"""Open the database to read, or draft its next state in a copy and swap that in whole.

A DuckDB reader in another process makes a writer fail, and analysts leave connections open. So no one
ever writes to the file itself, and writers take a lock of their own.
"""

import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import duckdb
from filelock import FileLock, Timeout

from recal import sql
from recal.errors import RecalError
from recal.store import schema


def beside(db: Path, suffix: str) -> Path:
    """Return the path of a file that accompanies the database."""
    real = db.resolve()
    return real.with_name(f"{real.name}.{suffix}")


@contextmanager
def writer_lock(db: Path) -> Iterator[None]:
    if db.is_dir():
        raise RecalError(f"{db} is a folder. Give --db a file name, such as {db / 'recal.duckdb'}.")
    db.resolve().parent.mkdir(parents=True, exist_ok=True)
    lock = FileLock(beside(db, "lock"))
    try:
        lock.acquire(timeout=1)  # long enough to outlast `recal status` looking at the lock
    except Timeout:
        raise RecalError(f"Another run is writing to {db}, so this one stops. Run again when it has ended.") from None
    try:
        yield
    finally:
        lock.release()


def is_being_written(db: Path) -> bool:
    try:
        with FileLock(beside(db, "lock"), timeout=0):
            return False
    except Timeout:
        return True
    except OSError:  # a folder that this user may only read
        return False


class Draft:
    """A migrated copy of the database, thrown away unless published. Hold `writer_lock` meanwhile."""

    def __init__(self, db: Path) -> None:
        self._db, self._path = db.resolve(), beside(db, "draft")

    def __enter__(self) -> "Draft":
        self._discard()  # what a killed run left
        try:
            if self._db.exists():
                with _open(self._db):  # checks it, and keeps other writers out during the copy
                    shutil.copy(self._db, self._path)
                    if beside(self._db, "wal").exists():
                        shutil.copy(beside(self._db, "wal"), beside(self._path, "wal"))
            self.connection = sql.connect(self._path)
            schema.migrate(self.connection)
        except BaseException:
            self._discard()
            raise
        return self

    def publish(self) -> None:
        self.connection.execute("checkpoint")
        self.connection.close()
        with self._path.open("r+b") as file:
            os.fsync(file.fileno())
        beside(self._db, "wal").unlink(missing_ok=True)
        self._path.replace(self._db)

    def __exit__(self, *_: object) -> None:
        try:
            self.connection.close()
        finally:
            self._discard()

    def _discard(self) -> None:
        self._path.unlink(missing_ok=True)
        beside(self._path, "wal").unlink(missing_ok=True)
        shutil.rmtree(beside(self._path, "tmp"), ignore_errors=True)


def read(db: Path) -> sql.Connection:
    """Open the database read-only, first migrating a file of an older format."""
    if not db.is_file():
        raise RecalError(f'There is no database at {db}. Make one with "recal run" or "recal demo", or give --db.')
    connection = _open(db)
    if schema.is_current(connection):
        return connection
    connection.close()
    with writer_lock(db), Draft(db) as draft:
        draft.publish()
    return _open(db)


def _open(db: Path) -> sql.Connection:
    try:
        connection = sql.connect(db, read_only=True)
    except duckdb.Error as error:
        if "lock" in str(error).lower().replace("block", "") or isinstance(error, duckdb.ConnectionException):
            cause = "another program has it open for writing. Close that, or open it read-only (duckdb -readonly)"
        else:
            cause = "it is damaged, or not a DuckDB file that this version can open. Restore it, or give another --db"
        raise RecalError(f"{db}: {cause}.\nIt was left as it is. DuckDB said: {str(error).splitlines()[0]}") from None
    found, current = schema.version(connection), schema.current_version()
    if found == 0 or found > current:
        connection.close()
        if found == 0:
            raise RecalError(f"{db} is not a recal database, and was left as it is. Give another --db.")
        raise RecalError(
            f"{db} has format {found}, from a newer recal; this one reads up to format {current}.\n"
            "It was left as it is. Upgrade recal, or give another --db."
        )
    return connection
