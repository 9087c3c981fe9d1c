"""The `recal` command. Each subcommand imports what it needs, so the light ones start at once."""

import atexit
import gc
import io
import os
import sys
from collections.abc import Sequence

from recal.errors import printable
from recal.flows import faults
from recal.flows.cli import arguments, commands


def main(argv: Sequence[str] | None = None) -> int:
    gc.set_threshold(50_000)  # the default spends a tenth of a short run sweeping freshly imported modules
    atexit.register(gc.freeze)  # and as long again at the end
    for stream in (sys.stdout, sys.stderr):  # a name that the terminal cannot spell is no reason to fail
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    options = arguments.parser().parse_args(argv)
    try:
        return int(getattr(commands, options.command)(arguments.settings_from(options), options) or 0)
    except BrokenPipeError:  # as with `recal sql ... | head`
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    except faults.EXPECTED as error:
        message = faults.explain(error)
    except KeyboardInterrupt:
        print("Stopped. Nothing stored was lost.", file=sys.stderr)
        return 130
    print(printable(message), file=sys.stderr)
    return 1
