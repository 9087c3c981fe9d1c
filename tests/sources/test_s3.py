"""A hub's cloud mirror, against an S3 server on loopback."""

import json
import logging
from pathlib import Path

import botocore.session
import pytest
from moto.server import ThreadedMotoServer

from fake_github import FakeGitHub, serving
from recal.sources.s3 import S3
from support import DB, assert_same, frames, issued, query, write_hubverse

pytestmark = pytest.mark.usefixtures("up_to_issuing")


@pytest.fixture(scope="module")
def endpoint():
    logging.getLogger("werkzeug").setLevel(logging.ERROR)
    server = ThreadedMotoServer("127.0.0.1", 0, verbose=False)
    server.start()
    yield "http://{}:{}".format(*server.get_host_and_port())
    server.stop()


def client():
    session = botocore.session.get_session()
    return session.create_client("s3", "us-east-1", aws_access_key_id="a", aws_secret_access_key="b")


@pytest.fixture
def mirrored(endpoint, monkeypatch, tmp_path):
    """A hub with two members, and its mirror, which a server lists five objects at a time."""
    monkeypatch.setenv("AWS_ENDPOINT_URL", endpoint)
    monkeypatch.setenv("MOTO_S3_DEFAULT_MAX_KEYS", "5")
    bucket = "hub-" + tmp_path.name.lower().replace("_", "-")
    for model, bias in (("Team-a", 0.1), ("Team-b", -0.2), ("Test-ensemble", 0)):
        hub = write_hubverse(Path("hub").absolute(), *frames(6, bias=bias), model=model)
    (hub / "hub-config").mkdir()
    (hub / "hub-config/admin.json").write_text(
        json.dumps({"cloud": {"enabled": True, "host": {"storage_location": bucket}}})
    )
    s3 = client()
    s3.create_bucket(Bucket=bucket, ACL="public-read")
    for path in hub.rglob("*.*"):
        s3.put_object(Bucket=bucket, Key=path.relative_to(hub).as_posix(), Body=path.read_bytes(), ACL="public-read")
    assert s3.list_objects_v2(Bucket=bucket, Prefix="model-output/")["IsTruncated"]
    return hub, bucket


@pytest.mark.slow
def test_a_bucket_is_a_hub(recal, mirrored):
    hub, bucket = mirrored
    assert "Read 12 changed files of theirs" in recal("run", "--hub", f"s3://{bucket}")
    assert "Read 0 changed files of theirs" in recal("run", "--hub", f"s3://{bucket}")
    recal("run", "--hub", hub, "--db", "local.duckdb")
    assert_same(issued(), issued("local.duckdb"))
    assert "NoSuchBucket" in recal("run", "--hub", "s3://no-such-hub", fails=True)


def test_members_come_from_the_mirror_and_a_stopped_pull_resumes(recal, mirrored, monkeypatch):
    hub, _ = mirrored
    server, real = FakeGitHub(hub), S3.fetch

    def stopping(source, path):
        if "2025-02-08-Team-b" in path:
            raise KeyboardInterrupt
        return real(source, path)

    with serving(server.handler()) as address:
        with monkeypatch.context() as patch:
            patch.setattr(S3, "fetch", stopping)
            recal("run", "--hub", f"{address}/owner/hub", fails=True)
        fetched = {path: path.stat().st_mtime_ns for path in Path("data/cache").rglob("*") if path.is_file()}
        recal("run", "--hub", f"{address}/owner/hub")
    assert len(fetched) == 9 + 11
    assert all(path.stat().st_mtime_ns == when for path, when in fetched.items())
    assert not [path for path in server.downloads() if "Team-" in path]
    assert set(query("from member_weights").member) == {"Team-a", "Team-b"}


@pytest.mark.slow
@pytest.mark.parametrize("state", ["gone", "empty", "lagging", "outdated"])
def test_what_a_mirror_lacks_comes_from_github(recal, mirrored, state):
    hub, bucket = mirrored
    admin, newest = hub / "hub-config/admin.json", "model-output/Team-a/2025-02-08-Team-a.csv"
    if state in ("gone", "empty"):
        admin.write_text(admin.read_text().replace(bucket, f"{state}-hub"))
        client().create_bucket(Bucket="empty-hub", ACL="public-read")
    elif state == "lagging":
        client().delete_object(Bucket=bucket, Key=newest)
    else:  # of the same size, so that only the hash tells
        (hub / newest).write_text((hub / newest).read_text().replace("0.5,1", "0.5,2").replace("0.5,3", "0.5,4"))
    server = FakeGitHub(hub)
    with serving(server.handler()) as address:
        recal("run", "--hub", f"{address}/owner/hub")
    assert len([path for path in server.downloads() if "Team-" in path]) == (12 if state in ("gone", "empty") else 1)
    recal("run", "--hub", hub, "--db", "local.duckdb")
    assert_same(issued(), issued("local.duckdb"))


def test_the_users_region_does_not_matter(recal, mirrored, monkeypatch):
    monkeypatch.setenv("AWS_DEFAULT_REGION", "not a region")
    assert "6 new rounds" in recal("run", "--hub", f"s3://{mirrored[1]}", "--method", "p")


def test_a_throttled_first_pull_issues_nothing_and_resumes(recal, hub):
    server = FakeGitHub(write_hubverse(hub.absolute(), *frames(), model="Team-a"))
    server.faults["03-22-Team-a"] = [(429, {"retry-after": 3600})]
    with serving(server.handler()) as address:
        assert "Nothing was issued without them" in recal("run", "--hub", f"{address}/owner/hub", fails=True)
        assert not DB.exists()
        server.requests.clear()
        assert "12 new rounds" in recal("run", "--hub", f"{address}/owner/hub")
    assert len(server.downloads()) < 12
    assert set(query("from member_weights").member) == {"Team-a"}


@pytest.mark.slow
def test_members_that_fail_to_download_or_are_too_large_do_not_stop_a_run(recal, hub, monkeypatch):
    server = FakeGitHub(write_hubverse(hub.absolute(), *frames(2), model="Team-a"))
    write_hubverse(hub, *frames(2), model="Team-b")
    server.faults["Team-a"] = [(500, {})] * 8
    with serving(server.handler()) as address:
        assert "Files of Team-a could not be had" in recal("run", "--hub", f"{address}/owner/hub")
        assert set(query("from member_weights").member) == {"Team-b"}
        server.faults.clear()
        monkeypatch.setattr("recal.hubs.fetching._MOST_UNASKED", 10)
        assert "--members fetches them" in recal("run", "--hub", f"{address}/owner/hub")
        assert "Read 2 changed files of theirs" in recal("run", "--hub", f"{address}/owner/hub", "--members")
