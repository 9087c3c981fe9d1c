"""The weekly run as a Prefect flow, with its jobs on this machine's cores or on a Dask cluster."""

from recal.flows.prefect_setup import apply_defaults, configured_server

apply_defaults(quiet=True)

# ruff: noqa: E402
import json
import logging
from collections.abc import Callable
from typing import Any, TypeVar

from prefect import flow, get_run_logger, task
from prefect.artifacts import create_markdown_artifact, create_table_artifact
from prefect.cache_policies import NO_CACHE
from prefect.context import FlowRunContext
from prefect.task_runners import ThreadPoolTaskRunner

from recal.database.journal import Run
from recal.errors import RecalError, printable
from recal.hubs.catalog import Located
from recal.methods.panel import Job
from recal.notes import Notes
from recal.pipeline.outcome import Outcome
from recal.pipeline.steps import Steps
from recal.pipeline.weekly import weekly
from recal.settings import Settings, chosen, plain
from recal.text import slug
from recal.workers import Workers

T = TypeVar("T")


class _Sealed:
    """Keeps Prefect and Dask from walking through, and rebuilding, the arrays and connections inside."""

    def __init__(self, content: Any) -> None:
        self.content = content


@task(cache_policy=NO_CACHE, persist_result=False)
def _step(call: _Sealed) -> _Sealed:
    function, *arguments = call.content
    return _Sealed(function(*arguments))


class PrefectSteps(Steps):
    def __init__(self, workers: Workers, *, remote: bool) -> None:
        super().__init__(workers)
        self._remote = remote

    def run(self, name: str, step: Callable[..., T], *arguments: Any) -> T:
        return _step.with_options(name=name)(_Sealed((step, *arguments))).content

    def map(self, name: str, step: Callable[..., T], notes: Notes, jobs: list[Job], *more: list[Any]) -> list[T]:
        if not self._remote:
            self._start_workers_if_worth_it(jobs)
        # Here, each task's thread hands its call to a worker process. On a cluster the task makes the call itself.
        call = (step,) if self._remote else (self.workers.call, step)
        named = _step.with_options(name=name)
        futures = [named.submit(_Sealed((*call, *each))) for each in zip(jobs, *more, strict=True)]
        results = (future.result().content for future in futures)
        return list(notes.counting(results, len(futures), f"jobs of {name}"))


def weekly_flow(
    hub: Located | None, settings: Settings, run: Run, notes: Notes, workers: Workers, briefs: bool
) -> Outcome:
    configured_server()
    runner: Any = _dask_runner(settings.dask) if settings.dask else ThreadPoolTaskRunner(max_workers=workers.count)

    is_subflow = FlowRunContext.get() is not None  # its parent logs the summary

    # The parameters are only for Prefect to show.
    @flow(
        name="recal-weekly",
        flow_run_name=lambda: f"{slug(run.hub) or 'recal'}-{run.run_id}",
        task_runner=runner,
        persist_result=False,
    )
    def recal_weekly(hub: str, db: str, reports: str, settings: dict[str, Any]) -> _Sealed:
        return _Sealed(steps_of_the_week())

    def steps_of_the_week() -> Outcome:
        steps = PrefectSteps(workers, remote=settings.dask is not None)
        outcome = weekly(hub, settings, run, notes, steps, briefs)
        if not is_subflow:
            log(get_run_logger(), outcome.summary())
        steps.run("publish-artifacts", _publish_artifacts, outcome)
        return outcome

    stated = chosen(json.loads(run.settings), plain(Settings()))
    return recal_weekly(run.hub, str(settings.db.resolve()), str(settings.reports.resolve()), stated).content


def log(logger: Any, text: str) -> None:
    """Put a summary into a run's logs, line by line, so that its warnings can be filtered for."""
    for line in printable(text).splitlines():
        level = (
            logging.WARNING
            if line.startswith("Warning")
            else logging.ERROR
            if line.startswith("FAILED")
            else logging.INFO
        )
        logger.log(level, "%s", line)


def _publish_artifacts(outcome: Outcome) -> None:
    create_markdown_artifact("\n".join(f"    {line}" for line in outcome.summary().splitlines()), key="recal-run")
    for report in (each for each in outcome.reports if each.markdown):  # one that was left alone has none
        create_markdown_artifact(report.markdown, key=f"{report.key}-summary")
        create_table_artifact(report.table, key=f"{report.key}-table")


def _dask_runner(address: str) -> Any:
    try:
        from distributed import Client
        from prefect_dask import DaskTaskRunner
    except ImportError:
        raise RecalError('--dask needs the dask extra: pip install ".[dask]" in a clone.') from None
    try:
        Client(address, timeout=10, set_as_default=False).close()
    except (OSError, ValueError):
        raise RecalError(f"No Dask scheduler answers at {address}. Start one, or drop --dask.") from None
    return DaskTaskRunner(address=address)
