"""Poll for a schedule's runs until it is asked to stop, and then pause it."""

import asyncio
from typing import Any

from prefect.runner import Runner

from recal.flows.stopping import LOOK_SECONDS, Stop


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
            await asyncio.wait([polling], timeout=LOOK_SECONDS)
            if self._asked_stop.is_asked and self.started and not self.stopping:
                await self.astop()
        await polling
