"""The `recal` command. Each subcommand imports what it needs, so the light ones start at once."""

import gc
import io
import os
import sys
from collections.abc import Sequence

import duckdb

from recal.errors import RecalError, printable
from recal.flows.cli import arguments, commands

_WRITE_FAULTS = (OSError, duckdb.IOException, duckdb.FatalException, duckdb.TransactionException)


def main(argv: Sequence[str] | None = None) -> int:
    gc.set_threshold(50_000)  # the default spends a tenth of a short run sweeping freshly imported modules
    for stream in (sys.stdout, sys.stderr):  # a name that the terminal cannot spell is no reason to fail
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    options = arguments.parser().parse_args(argv)
    try:
        return int(getattr(commands, options.command)(arguments.settings_from(options), options) or 0)
    except RecalError as error:
        message = str(error)
    except BrokenPipeError:  # as with `recal sql ... | head`
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    except _WRITE_FAULTS as error:
        message = (
            f"A file could not be read or written: {error}\n"
            "The last good database and report are whole. Check the path, its permissions and the free space."
        )
    except (MemoryError, duckdb.OutOfMemoryException):
        message = "Memory ran out. Nothing stored was lost. Try one --target at a time, with --workers 1."
    except KeyboardInterrupt:
        print("Stopped. Nothing stored was lost.", file=sys.stderr)
        return 130
    print(printable(message), file=sys.stderr)
    return 1
