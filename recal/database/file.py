"""Open the database to read, or draft its next state in a copy and swap that in whole.

A DuckDB reader in another process makes a writer fail, and analysts leave connections open. So no one
ever writes to the file itself, and writers take a lock of their own.
"""

import atexit
import os
import shutil
import tempfile
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import cache
from pathlib import Path

import duckdb
from filelock import FileLock, Timeout

from recal import sql
from recal.database import schema
from recal.errors import RecalError

State = tuple[tuple[int, int, int], ...]  # of a file and its log: it changes whenever they do
_PAUSES = (0.2, 0.5, 1.0)  # seconds before trying a swap again: a virus scanner holds a new file for a moment


def beside(db: Path, suffix: str) -> Path:
    """Return the path of a file that accompanies the database."""
    real = db.resolve()
    return real.with_name(f"{real.name}.{suffix}")


def lock_at(path: Path) -> FileLock:
    """The file is empty, and anyone who may write the folder must be able to take it after whoever made it."""
    return FileLock(path, mode=0o666)


@contextmanager
def writer_lock(db: Path, *, wait: bool = False) -> Iterator[None]:
    if db.is_dir():
        raise RecalError(f"{db} is a folder. Give --db a file name, such as {db / 'recal.duckdb'}.")
    _check_name(db)
    db.resolve().parent.mkdir(parents=True, exist_ok=True)
    lock = lock_at(beside(db, "lock"))
    try:
        lock.acquire(timeout=-1 if wait else 1)  # a second outlasts `recal status` looking at the lock
    except Timeout:
        raise RecalError(f"Another run is writing to {db}, so this one stops. Run again when it has ended.") from None
    try:
        yield
    finally:
        lock.release()


def is_being_written(db: Path) -> bool:
    try:
        with lock_at(beside(db, "lock")).acquire(timeout=0):
            return False
    except Timeout:
        return True
    except OSError:  # a folder that this user may only read
        return False


class Draft:
    """A migrated copy of the database, thrown away unless published. Hold `writer_lock` meanwhile.

    A read-only connection to the original, `before`, keeps other programs from writing what the swap would lose.
    """

    def __init__(self, db: Path, *, migrating: bool = False) -> None:
        self._db, self._path, self._migrating = db.resolve(), beside(db, "draft"), migrating

    def __enter__(self) -> "Draft":
        self._discard()  # what a killed run left
        if self._db.exists() and not self._migrating:
            with _open(self._db) as stored:
                is_current = schema.is_current(stored)
            if not is_current:  # first and apart, so that the run can be taken back to a file of this format
                _migrate(self._db)
        with ExitStack() as stack:
            stack.callback(self._discard)
            self._guard = stack.enter_context(ExitStack())
            self._copied = _state(self._db)
            self.before = self._copy() if self._db.exists() else None
            self.connection = stack.enter_context(sql.connect(self._path))
            schema.migrate(self.connection)
            self._stack = stack.pop_all()
        return self

    def _copy(self) -> sql.Connection:
        """Copy first and then open: closing any handle on a file gives up this process's locks on it, and Windows
        lets DuckDB open no file to write that has another handle."""
        try:
            _copy(self._db, self._path)
            shutil.copymode(self._db, self._path)
        except PermissionError:  # on Windows, a writer's lock; opening it says so
            _open(self._db).close()
            raise
        return self._guard.enter_context(_open(self._db))

    def publish(self) -> None:
        self.connection.execute("checkpoint")
        self.connection.close()
        _sync(self._path)
        self._guard.close()  # Windows cannot replace a file that is open
        if _state(self._db) != self._copied:
            raise RecalError(
                f"Another program wrote {self._db} during this run. It was left as that made it. Run again."
            )
        if self._db.exists():
            _keep_access(self._db, self._path)
        self._swap()
        with suppress(OSError):  # not every system can sync a folder
            _sync(self._db.parent)

    def _swap(self) -> None:
        """The draft holds what was in the old file's log, which must go with that file, and stay if it does."""
        log, aside = beside(self._db, "wal"), beside(self._path, "old-wal")
        for pause in (*_PAUSES, None):
            try:
                if log.exists():
                    log.replace(aside)
                self._path.replace(self._db)
                aside.unlink(missing_ok=True)
                return
            except PermissionError:
                if aside.exists():
                    aside.replace(log)
                if pause is None:
                    raise RecalError(
                        f"{self._db} could not be replaced: on Windows, that is because another program has it open, "
                        "even just to read.\nIt is as it was. Close that program and run again: downloads are kept."
                    ) from None
                time.sleep(pause)

    def __exit__(self, *_: object) -> None:
        self._stack.close()

    def _discard(self) -> None:
        self._path.unlink(missing_ok=True)
        beside(self._path, "wal").unlink(missing_ok=True)
        shutil.rmtree(beside(self._path, "tmp"), ignore_errors=True)


def _sync(path: Path) -> None:
    handle = os.open(path, os.O_RDONLY if path.is_dir() else os.O_RDWR)
    try:
        os.fsync(handle)
    finally:
        os.close(handle)


def _keep_access(old: Path, new: Path) -> None:
    """Give the new file the old one's group, owner, mode and access lists, as far as this user may."""
    status = old.stat()
    for owner, group in ((-1, status.st_gid), (status.st_uid, -1)) if hasattr(os, "chown") else ():
        with suppress(OSError):
            os.chown(new, owner, group)
    with suppress(OSError):
        shutil.copystat(old, new)
        os.utime(new)


def _check_name(db: Path) -> None:
    if any(path.name.lower().lstrip(".").partition(".")[0] == "recal_store" for path in (db, db.resolve())):
        raise RecalError(
            f"{db}: DuckDB would confuse that name with the schema recal_store inside the file. "
            "Give --db another name, and rename the file if it exists."
        )


def read(db: Path) -> sql.Connection:
    """Open the database read-only. A file of an older format is left as it is, and an upgraded copy is opened."""
    connection = _open_existing(db)
    if schema.is_current(connection):
        return connection
    connection.close()
    return _open(_upgraded_copy(db.resolve(), _state(db)))


@cache
def _upgraded_copy(db: Path, state: State) -> Path:
    """One command may read a file several times. The copy serves while its ``state`` and this process last."""
    folder = Path(tempfile.mkdtemp(prefix="recal-"))
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    _copy(db, copy := folder / db.name)
    with sql.connect(copy) as connection:
        schema.migrate(connection)
    return copy


def _copy(db: Path, copy: Path) -> None:
    shutil.copyfile(db, copy)
    if beside(db, "wal").exists():
        shutil.copyfile(beside(db, "wal"), beside(copy, "wal"))


def _state(db: Path) -> State:
    found = (path.stat() for path in (db, beside(db, "wal")) if path.exists())
    return tuple((status.st_ino, status.st_size, status.st_mtime_ns) for status in found)


def check_usable(db: Path) -> None:
    """Stop unless there is a database that this release can open."""
    _open_existing(db).close()


def _open_existing(db: Path) -> sql.Connection:
    if not db.is_file():
        raise RecalError(f'There is no database at {db}. Make one with "recal run" or "recal demo", or give --db.')
    return _open(db)


def _migrate(db: Path) -> None:
    with Draft(db, migrating=True) as draft:
        draft.publish()


def _open(db: Path) -> sql.Connection:
    _check_name(db)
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
