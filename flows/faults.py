"""The faults that are the user's to put right, in words."""

import duckdb

from recal.errors import RecalError

_WRITE_FAULTS = (OSError, duckdb.IOException, duckdb.FatalException, duckdb.TransactionException)
EXPECTED = (RecalError, *_WRITE_FAULTS, MemoryError, duckdb.OutOfMemoryException)


def explain(error: BaseException) -> str:
    if isinstance(error, _WRITE_FAULTS):
        return (
            f"A file could not be read or written: {error}\n"
            "The last good database and report are whole. Check the path, its permissions and the free space."
        )
    if isinstance(error, MemoryError | duckdb.OutOfMemoryException):
        return "Memory ran out. Nothing stored was lost. Try one --target at a time, with --workers 1."
    return str(error) if isinstance(error, RecalError) else f"{type(error).__name__}: {error}"
