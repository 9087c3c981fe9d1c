import json
from pathlib import Path

import hubdata
import jsonschema
import pandas as pd
import pytest
import yaml

from support import frames, issued, query, write_hubverse, write_legacy


@pytest.mark.slow
@pytest.mark.parametrize("legacy", [False, True])
def test_hubdata_and_recal_read_an_export_back(recal, hub, legacy):
    recal("run", "--hub", write_legacy(Path("old"), *frames(levels=(0.025, 0.5, 0.975))) if legacy else hub)
    recal("export", "--out", "out")
    ours = issued(where="not interpolated")
    theirs = hubdata.connect_hub(Path("out").absolute()).to_table().to_pandas()
    assert set(theirs.model_id) == {"recal-pid"}
    assert sorted(theirs.value) == pytest.approx(sorted(ours.value))
    recal("run", "--hub", "out", "--db", "back.duckdb")
    back = issued("back.duckdb", "not interpolated")
    assert back.base_value.tolist() == pytest.approx(ours.value.tolist())
    assert back.target_end_date.equals(ours.target_end_date)


def test_the_hubs_rules_are_applied_and_its_clone_is_not_overwritten(recal, hub, up_to_issuing):
    task = {
        "task_ids": {"location": {"optional": ["01", "06", "36", "48"]}, "horizon": {"optional": [1]}},
        "output_type": {"quantile": {"output_type_id": {"required": [0.25, 0.75]}, "value": {"type": "integer"}}},
    }
    (hub / "hub-config").mkdir()
    (hub / "hub-config/tasks.json").write_text(json.dumps({"rounds": [{"model_tasks": [task]}]}))
    (hub / "hub-config/model-metadata-schema.json").write_text('{"required": ["team_funding"]}')
    recal("run", "--hub", hub)
    before = {path: path.read_bytes() for path in hub.rglob("*.*")}
    assert "team_funding" in recal("export", "--out", hub, fails=True)
    Path("team.yml").write_text("team_abbr: Dept\nteam_funding: none")
    assert "Left out" in recal("export", "--out", hub, "--metadata", "team.yml", "--round", "2025-03-22")
    rows = pd.read_csv(hub / "model-output/Dept-pid/2025-03-22-Dept-pid.csv")
    assert (set(rows.horizon), set(rows.output_type_id), rows.value.dtype) == ({1}, {0.25, 0.75}, int)
    assert all(path.read_bytes() == content for path, content in before.items())
    assert len(list(hub.rglob("*.*"))) == len(before) + 2


@pytest.mark.parametrize(("name", "through"), [("covid-hub", "2025-01-04"), ("flu-hub", "2023-11-25")])
def test_a_real_hubs_export_meets_its_config(recal, real_data, name, through):
    recal("run", "--hub", real_data / name, "--through", through)
    assert "Left out" not in recal("export", "--out", "out")
    schema = json.loads((real_data / name / "hub-config/model-metadata-schema.json").read_text())
    jsonschema.validate(yaml.safe_load(Path("out/model-metadata/recal-pid.yml").read_text()), schema)
    rows = hubdata.connect_hub(Path("out").absolute()).to_table().to_pandas()
    assert len(rows) == len(query("from recalibrated_quantiles"))
    assert (rows.value % 1 == 0).all() == (name == "flu-hub")


def test_a_name_that_a_spreadsheet_would_run_is_refused(recal):
    recal("run", "--hub", write_hubverse(Path("hub"), *frames(1, locations=("=1+1",)), places=None))
    assert "formula" in recal("export", "--out", "out", fails=True)
    assert not Path("out").exists()


def clone_with(task, **admin):
    (Path("clone") / "hub-config").mkdir(parents=True, exist_ok=True)
    Path("clone/hub-config/tasks.json").write_text(json.dumps({"rounds": [{"model_tasks": [task]}]}))
    Path("clone/hub-config/admin.json").write_text(json.dumps(admin))


def test_a_place_is_spelt_as_the_hubs_task_spells_it(recal, up_to_issuing):
    recal("run", "--hub", write_hubverse(Path("hub"), *frames(1, locations=("el-paso", "dallas")), places=None))
    levels = {"quantile": {"output_type_id": {"required": [0.5]}}}
    clone_with({"task_ids": {"location": {"optional": ["El Paso", "Dallas", "dallas"]}}, "output_type": levels})
    recal("export", "--out", "clone")
    assert set(pd.read_csv(next(Path("clone/model-output").glob("*/*"))).location) == {"El Paso", "dallas"}


def test_rows_are_held_to_the_hub_that_they_go_into(recal, hub):
    recal("run", "--hub", hub, "--through", "2025-01-04")
    levels = {"quantile": {"output_type_id": {"required": [0.025, 0.5]}}}
    clone_with({"task_ids": {"target": {"optional": ["wk inc flu hosp"]}}, "output_type": levels})
    assert "accepts none" in recal("export", "--out", "clone", fails=True)
    assert [path.name for path in Path("clone").iterdir()] == ["hub-config"]

    kinds = levels | {"pmf": {"output_type_id": {"required": ["up", "down"]}}}
    clone_with({"task_ids": {"horizon": {"required": [0, 1, 2]}}, "output_type": kinds}, file_format=["parquet"])
    Path("clone/model-metadata").mkdir()
    Path("clone/model-metadata/recal-pid.yaml").write_text("team_abbr: old")
    said = recal("export", "--out", "clone")
    assert [line for line in said.splitlines() if "requires" in line] == [
        'Warning: tasks.json requires horizon "2", missing in 2025-01-04. The hub will refuse those.'
    ]
    rows = pd.read_parquet("clone/model-output/recal-pid/2025-01-04-recal-pid.parquet")
    assert (set(rows.output_type_id), rows.horizon.dtype) == ({"0.025", "0.5"}, "int32")
    [metadata] = Path("clone/model-metadata").iterdir()
    assert (metadata.suffix, yaml.safe_load(metadata.read_text())["team_abbr"]) == (".yaml", "recal")


def test_a_generated_admin_has_just_the_fields_of_its_schema_and_stays_simulated(recal, hub):
    (hub / "hub-config").mkdir()
    (hub / "hub-config/admin.json").write_text('{"simulated": true, "cloud": {"enabled": false}}')
    recal("run", "--hub", hub, "--through", "2025-01-04")
    recal("export", "--out", "out")
    required = {"schema_version", "name", "maintainer", "contact", "repository", "file_format", "timezone"}
    assert json.loads(Path("out/hub-config/admin.json").read_text()).keys() == {*required, "citation"}
    assert "SIMULATED" in recal("check", "--hub", "out")


def test_metadata_that_can_be_known_is_written_and_the_rest_is_named_at_once(recal, hub, up_to_issuing):
    fields = ["team_model_designation", "data_sources", "team_funding", "repo_url"]
    schema = {"required": fields, "properties": {name: {"type": "string"} for name in fields}}
    (hub / "hub-config").mkdir()
    (hub / "hub-config/model-metadata-schema.json").write_text(json.dumps(schema))
    recal("run", "--hub", hub, "--method", "p")
    said = recal("export", "--out", hub, fails=True)
    assert [name for name in fields if name in said] == fields[2:]


@pytest.mark.backtest
@pytest.mark.parametrize("name", ["metrocast", "respicast"])
def test_a_real_hub_exports_to_a_new_folder(recal, real_data, name):
    recal("run", "--hub", real_data / "other-hubs" / name, "--method", "p")
    recal("export", "--out", "out")
    assert len(list(Path("out/model-output").glob("*/*"))) == query("from rounds").reference_date.nunique()
