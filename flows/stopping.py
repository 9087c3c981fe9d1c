"""How a schedule is asked to stop, and made to."""

import multiprocessing
import os
import signal
import subprocess
import sys
import threading
import time

_SIGNALS = [getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGHUP") if hasattr(signal, name)]
LOOK_SECONDS = 0.1
_ECHO_SECONDS = 1.0  # a wrapper such as `timeout` delivers one signal twice
_PATIENCE_SECONDS = 20.0  # Prefect would try a server that is gone for minutes
_UNPAUSED = "Nothing stored was lost. If the schedule was not paused, its missed runs will start when it does."


class Stop:
    """Notes Ctrl-C, SIGTERM and a closed terminal from now on, and ends the process if stopping takes too long.

    A signal must not raise: Python discards an exception that lands in a finalizer, and the schedule would go on.
    """

    def __init__(self) -> None:
        self.server: subprocess.Popen[bytes] | None = None  # one that must not outlive this process
        self._asked_at: list[float] = []
        for number in _SIGNALS:
            if signal.getsignal(number) != signal.SIG_IGN:  # as under nohup, or in a script's background job
                signal.signal(number, self.ask)
        threading.Thread(target=self._enforce, daemon=True).start()

    @property
    def is_asked(self) -> bool:
        return bool(self._asked_at)

    def ask(self, *_: object) -> None:
        self._asked_at.append(time.monotonic())

    def _is_overdue(self) -> bool:
        first, last = self._asked_at[0], self._asked_at[-1]
        return last - first > _ECHO_SECONDS or time.monotonic() - first > _PATIENCE_SECONDS

    def _enforce(self) -> None:
        while not (self.is_asked and self._is_overdue()):
            time.sleep(LOOK_SECONDS)
        try:
            for run in multiprocessing.active_children():
                run.kill()
            if self.server is not None:
                self.server.kill()
            print(f"Stopped without waiting for Prefect. {_UNPAUSED}", file=sys.stderr, flush=True)
        finally:
            os._exit(1)
