"""Poll for a schedule's runs until Ctrl-C or SIGTERM, and then pause it."""

import asyncio
import signal
import time
from typing import Any

from prefect.runner import Runner

_LOOK_SECONDS = 0.1
_ECHO_SECONDS = 1.0  # a wrapper such as `timeout` delivers one signal twice


class Stop:
    """Notes Ctrl-C and SIGTERM from now on. A later one interrupts whatever is under way.

    The first must not raise: Python discards an exception that lands in a finalizer, and the schedule would go on.
    """

    def __init__(self) -> None:
        self._asked_at: float | None = None
        signal.signal(signal.SIGTERM, self.ask)
        if signal.getsignal(signal.SIGINT) != signal.SIG_IGN:  # as it is for a script's background job
            signal.signal(signal.SIGINT, self.ask)

    @property
    def is_asked(self) -> bool:
        return self._asked_at is not None

    def ask(self, *_: object) -> None:
        if self._asked_at is None:
            self._asked_at = time.monotonic()
        elif time.monotonic() - self._asked_at > _ECHO_SECONDS:
            raise KeyboardInterrupt


class StoppableRunner(Runner):
    def __init__(self, name: str, stop: Stop) -> None:
        super().__init__(name=name, limit=1, pause_on_shutdown=True)
        self._asked_stop = stop

    def handle_sigterm(self, *args: Any, **kwargs: Any) -> None:
        """Prefect installs this as it starts. Its own raises until it has started."""
        self._asked_stop.ask()

    async def poll_until_stopped(self) -> None:
        polling = asyncio.create_task(self.start())
        while not polling.done():
            await asyncio.wait([polling], timeout=_LOOK_SECONDS)
            if self._asked_stop.is_asked and self.started and not self.stopping:
                await self.astop()
        await polling
