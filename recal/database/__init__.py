"""The DuckDB file: opening, upgrading and replacing it safely, and the record of the runs that wrote it."""

from recal.database.file import Draft, beside, check_usable, is_being_written, lock_at, read, writer_lock

__all__ = ["Draft", "beside", "check_usable", "is_being_written", "lock_at", "read", "writer_lock"]
