"""A Prefect worker runs a flow in a folder that it then deletes, unless the deployment names another."""

import re
import tempfile
from pathlib import Path

from recal.errors import RecalError
from recal.settings import Settings

_WORKERS_FOLDER = re.compile(r"tmp\w+prefect")  # as the process worker names it


def refuse_temporary_folders(settings: Settings) -> None:
    temporary = Path(tempfile.gettempdir()).resolve()
    for name, path in (("db", settings.db), *([("reports", settings.reports)] if settings.report else [])):
        if any(
            folder.parent == temporary and _WORKERS_FOLDER.fullmatch(folder.name) for folder in path.resolve().parents
        ):
            raise RecalError(
                f"{name} is {path.resolve()}, in a folder that the Prefect worker deletes after the run.\nNothing was "
                'run. Give the deployment job_variables={"working_dir": "FOLDER"}, or give db and reports full paths.'
            )
