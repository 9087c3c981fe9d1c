import shutil
from pathlib import Path

import pytest

from recal.flows import cli
from support import COMMAND, ROOT, commands_in, free_port, prefect_lists, query, running, wait_for


@pytest.mark.slow
def test_the_walk_through_can_be_followed(capsys):
    shutil.copytree(ROOT / "examples", "examples")
    *commands, undo, schedule = commands_in("docs/walkthrough.md", "recal ")
    for command in commands:
        assert cli.main(command) == 0
        assert ("SIMULATED" if command[0] == "run" else "District 1") in capsys.readouterr().out
    assert len(pages := list(Path("reports/places").glob("*.html"))) == 4
    assert all("Simulated" in page.read_text() for page in pages)
    assert cli.main(undo) == 0
    assert query("from rounds").empty
    with running(*COMMAND, *schedule, "--port", port := free_port()) as served:
        wait_for(lambda: any(prefect_lists(port, "deployments", "schedules")))
        [[stored]] = prefect_lists(port, "deployments", "schedules")
    assert served.returncode == 0
    assert (stored["schedule"]["cron"], stored["schedule"]["timezone"]) == ("0 9 * * 1", "America/Chicago")
