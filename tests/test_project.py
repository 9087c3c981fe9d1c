"""The shape of the project: imports, the wheel, the public surface and the docs."""

import ast
import dataclasses
import json
import re
import shutil
import subprocess
import sys
import zipfile

import recal
from recal import control, sql
from recal.settings import Settings
from support import ROOT, query

LAYERS = [  # each may import only from its own line's package and those above it
    "remedies text",
    "errors",
    "settings notes sql workers tables control",
    "present",
    "history",
    "sources methods",
    "hubs situation",
    "reading",
    "store",
    "ingest rounds",
    "database",
    "evaluation",
    "report export",
    "pipeline",
    "flows",
]


def test_imports_run_one_way_and_only_flows_know_prefect():
    rank = {name: at for at, line in enumerate(LAYERS) for name in line.split()}
    for path in [*ROOT.glob("recal/*/**/*.py"), *ROOT.glob("recal/[!_]*.py")]:
        own = path.relative_to(ROOT / "recal").parts[0].removesuffix(".py")
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.Import | ast.ImportFrom):
                for alias in node.names:
                    top, *rest = f"{getattr(node, 'module', '')}.{alias.name}".strip(".").split(".")
                    assert not top.startswith("prefect"), path
                    if top == "recal" and rest[0] not in (own, "__version__"):
                        assert rank[rest[0]] < rank[own], f"{path} imports {rest[0]}"


def test_no_two_classes_share_a_name():
    source = [path for folder in ("recal", "flows", "training", "benchmarks") for path in (ROOT / folder).rglob("*.py")]
    names = [name for path in source for name in re.findall(r"^class (\w+)", path.read_text(), re.MULTILINE)]
    assert len(names) == len(set(names)) > 50


def test_the_wheel_holds_every_source_file_inside_one_package(tmp_path):
    folders = {"recal": "recal", "flows": "recal/flows", "sql": "recal/sql"}
    for name in folders:
        shutil.copytree(ROOT / name, tmp_path / "source" / name, ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("pyproject.toml", "README.md", "LICENSE"):
        shutil.copy(ROOT / name, "source")
    expected = {
        f"{home}/{path.relative_to(tmp_path / 'source' / name).as_posix()}"
        for name, home in folders.items()
        for path in (tmp_path / "source" / name).rglob("*.*")
    }
    build = f"from setuptools import build_meta; build_meta.build_wheel({str(tmp_path)!r})"
    subprocess.run([sys.executable, "-P", "-c", build], cwd="source", check=True, capture_output=True)
    names = zipfile.ZipFile(next(tmp_path.glob("*.whl"))).namelist()
    assert {name for name in names if ".dist-info" not in name} == expected


def test_released_names_and_columns_are_all_still_there(finished):
    released = json.loads((ROOT / "tests/released.json").read_text())
    for module in (recal, control):
        assert all(callable(getattr(module, name)) for name in released.pop(module.__name__).split())
    for view, columns in released.items():
        assert set(columns.split()) <= set(query(f"from {view} limit 0", finished / "db.duckdb"))


def test_the_docs_name_every_setting_and_view_and_their_links_lead_somewhere():
    pages = [ROOT / "README.md", *ROOT.glob("docs/*.md")]
    text = "".join(page.read_text() for page in pages)
    names = [name.partition("_")[2] for name in sql.names("views")] + control.__all__
    for item in dataclasses.fields(Settings):
        nested = dataclasses.is_dataclass(item.type)
        names += [f"{item.name}.{inner.name}" for inner in dataclasses.fields(item.type)] if nested else [item.name]
    assert [name for name in names if f"`{name}" not in text] == []
    for page in pages:
        for link in re.findall(r"\]\((?!https:)([^)#]+)", page.read_text()):
            assert (page.parent / link).exists(), f"{page.name}: {link}"
