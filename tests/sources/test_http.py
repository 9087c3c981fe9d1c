import ssl
import time
from functools import partial
from http.server import SimpleHTTPRequestHandler
from pathlib import Path

import pytest
import trustme

from fake_github import FakeGitHub, serving
from recal.hubs import catalog
from recal.sources import github, http
from support import (
    DB,
    assert_same,
    edit_line,
    forecast_file,
    frames,
    free_port,
    issued,
    query,
    write_hubverse,
    write_legacy,
)

pytestmark = pytest.mark.usefixtures("up_to_issuing")

FILE = "2025-01-11-Test-ensemble.csv"
FAULTS = {
    "slow": "timed out",
    "cut off": "cut off",
    "short": "did not match",
    "html": "HTML",
    503: "503",
    429: "rate limit",
}


@pytest.fixture
def server():
    fake = FakeGitHub(write_hubverse(Path("hub").absolute(), *frames(4)))
    with serving(fake.handler()) as address:
        fake.url = f"{address}/owner/hub"
        yield fake


def assert_as_from_folder(recal, folder):
    recal("run", "--hub", folder, "--db", "local.duckdb")
    assert_same(issued(), issued("local.duckdb"))


def test_only_changed_files_are_downloaded(recal, server):
    recal("run", "--hub", server.url)
    assert_as_from_folder(recal, server.folder)
    server.requests.clear()
    edit_line(forecast_file(server.folder, 1), 2, "0.025", "0.0250")
    recal("run", "--hub", f"{server.url}/tree/main")
    assert [Path(path).name for path in server.downloads()] == [FILE]
    assert sum("/api/" in path for path in server.requests) == 2
    assert set(query("from runs").source_commit) == {server.commit}


def test_legacy_truth_comes_through_lfs(recal, server):
    server.folder = write_legacy(Path("old").absolute(), *frames(4))
    server.in_lfs = {"data-truth/truth-Incident Deaths.csv"}
    server.faults["/media/"] = ["short"] * http.ATTEMPTS
    assert "did not match" in recal("run", "--hub", server.url, fails=True)
    recal("run", "--hub", server.url)
    assert_as_from_folder(recal, server.folder)


@pytest.mark.slow
@pytest.mark.parametrize("fault", FAULTS)
def test_a_fault_is_retried_within_bounds_and_the_pull_resumes(recal, server, monkeypatch, fault):
    if fault == "slow":
        monkeypatch.setattr(http, "TIMEOUT", (5, 0.4))
    server.faults[FILE] = [(fault, {"retry-after": 0}) if isinstance(fault, int) else fault] * (http.ATTEMPTS + 1)
    said = recal("run", "--hub", server.url, fails=True)
    assert FILE in said
    assert FAULTS[fault] in said
    assert len(server.faults[FILE]) == 1
    assert not DB.exists()
    recal("run", "--hub", server.url)
    assert sum("2025-01-04" in path for path in server.downloads()) == 1
    assert_as_from_folder(recal, server.folder)


def test_a_short_rate_limit_is_waited_out_and_a_long_one_named(recal, server, monkeypatch):
    pauses = []
    monkeypatch.setattr(http.time, "sleep", pauses.append)
    server.faults["/trees/"] = [(403, {"retry-after": 7}), "html"]
    recal("run", "--hub", server.url)
    assert pauses[0] == 7
    server.faults["/trees/"] = [(403, {"x-ratelimit-remaining": 0, "x-ratelimit-reset": int(time.time()) + 3000})]
    assert "GITHUB_TOKEN" in recal("run", "--hub", server.url, fails=True)


def test_a_truncated_listing_is_walked_or_named(recal, server):
    server.most_entries = 3
    assert "truncated" in recal("run", "--hub", server.url, fails=True)
    server.most_entries = 5
    recal("run", "--hub", server.url)
    assert_as_from_folder(recal, server.folder)


def test_a_listed_name_cannot_write_outside_the_cache(recal, server, tmp_path):
    names = ["model-output/Test-ensemble/../../../../2025-06-07-out.csv", f"{tmp_path}/2025-06-14-out.csv"]
    server.extra_entries = [{"path": name, "type": "blob", "sha": "../../out", "size": 1} for name in names]
    recal("run", "--hub", server.url)
    assert not [path for path in server.requests if "out.csv" in path]
    assert not list(tmp_path.rglob("*out.csv"))


def test_the_token_goes_to_github_alone_and_is_never_kept(recal, server, monkeypatch):
    monkeypatch.setenv("GITHUB_TOKEN", "secret-token")
    server.faults[FILE] = [(401, {})]
    said = recal("run", "--hub", server.url, fails=True) + recal("run", "--hub", server.url)
    assert "secret-token" not in said + str(server.headers)
    assert not any(b"secret-token" in path.read_bytes() for path in Path("data").rglob("*") if path.is_file())
    assert http.token_header("https://api.github.com/x") == {"Authorization": "Bearer secret-token"}
    assert http.token_header("http://api.github.com/x") == http.token_header("https://api.github.com.example/x") == {}


def test_a_named_hub_asks_githubs_own_addresses(recal, server, monkeypatch):
    """The public hosts are mapped onto the loopback server."""
    root, real_get = server.url.removesuffix("/owner/hub"), http.Client.get
    hosts = {
        "https://api.github.com": f"{root}/api/v3",
        "https://raw.githubusercontent.com": f"{root}/raw",
        "https://media.githubusercontent.com": root,
    }

    def get(client, url, *more):
        [host] = [host for host in hosts if url.startswith(f"{host}/")]
        return real_get(client, url.replace(host, hosts[host]), *more)

    monkeypatch.setattr(http.Client, "get", get)
    monkeypatch.setattr(github.GitHub, "check", lambda self: None)
    monkeypatch.setitem(catalog.HUBS, "covid", catalog.KnownHub("owner/hub", "main", "Test-ensemble"))
    write_hubverse(server.folder, *frames(4), model="Another-ensemble")
    server.in_lfs = {"target-data/time-series.csv"}
    Path("covid").mkdir()
    said = recal("run")
    assert said.startswith("covid: read 5")
    assert "For the folder here, write ./covid" in said


def test_a_plain_web_server_works_too(recal, hub):
    with serving(partial(SimpleHTTPRequestHandler, directory=Path.cwd())) as address:
        recal("run", "--hub", f"{address}/hub/")
        assert "read 0 changed files" in recal("run", "--hub", f"{address}/hub/")
    assert_as_from_folder(recal, hub)


def test_no_network_names_the_ways_out(recal):
    said = recal("run", "--hub", f"http://127.0.0.1:{free_port()}/owner/hub", fails=True)
    assert "--hub FOLDER" in said
    assert "recal demo" in said


@pytest.mark.parametrize("status", [403, 429])
def test_a_bare_refusal_is_given_a_minute_and_called_a_rate_limit(recal, server, monkeypatch, status):
    pauses = []
    monkeypatch.setattr(http.time, "sleep", pauses.append)
    server.faults[FILE] = [(status, {})] * 4
    said = recal("run", "--hub", server.url, fails=True)
    assert (pauses, "rate limit" in said, "address" in said) == ([60, 60], True, False)
    assert "4 new rounds" in recal("run", "--hub", server.url)


def test_a_netrc_entry_does_not_replace_the_token_even_after_a_redirect(server, monkeypatch):
    Path("netrc").write_text("default login someone password other\n")
    monkeypatch.setenv("NETRC", "netrc")
    monkeypatch.setattr(http, "token_header", lambda url: {"Authorization": "Bearer token"})
    server.faults["/moved"] = [(301, {"location": "/api/v3/repos/owner/hub"})]
    http.Client().get(server.url + "/moved", lambda response: None)
    assert [headers["Authorization"] for headers in server.headers] == ["Bearer token"] * 2


def test_an_untrusted_certificate_is_named_with_its_remedy(recal, hub, monkeypatch):
    authority, tls = trustme.CA(), ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    authority.issue_cert("127.0.0.1").configure_cert(tls)
    authority.cert_pem.write_to_path("ours.pem")
    with serving(FakeGitHub(hub.absolute()).handler(), tls) as address:
        said = recal("run", "--hub", f"{address}/owner/hub", fails=True)
        assert ("REQUESTS_CA_BUNDLE" in said, "Check the network" in said) == (True, False)
        monkeypatch.setenv("REQUESTS_CA_BUNDLE", "ours.pem")
        assert "12 new rounds" in recal("run", "--hub", f"{address}/owner/hub")
