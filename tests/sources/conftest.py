"""A site on loopback that serves plain files, and imitates Socrata."""

import csv
import io
import json
import random
import re
import ssl
import tempfile
from http.server import BaseHTTPRequestHandler
from pathlib import Path
from urllib.parse import parse_qsl, urlsplit

import pytest
import trustme

from fake_github import serving

DEFAULT_LIMIT = 1000
_TEXT = r"'((?:[^']|'')*)'"


class FakeSite:
    def __init__(self):
        self.files = {}  # by path: the content, and the headers
        self.datasets = {}  # by id: the header, and then the rows
        self.modified = None  # of the datasets
        self.most_rows = 50_000
        self.is_simple = False  # it takes no $select, and only equalities in $where
        self.refused_orders = ()
        self.faults = {}  # by the number of a request, from 1: a status and headers, "cut off", or what to do first
        self.requests, self.tokens, self.statuses, self.rows_sent = [], [], [], 0

    def asked(self, name):
        return [dict(parse_qsl(urlsplit(path).query)).get(name) for path in self.requests]

    def answer(self, path, headers):
        parts = urlsplit(path)
        if parts.path in self.files:
            content, told = self.files[parts.path]
            is_unchanged = "ETag" in told and headers.get("If-None-Match") == told["ETag"]
            return (304, told, b"") if is_unchanged else (200, told, content)
        match = re.fullmatch(r"/resource/([\w-]+)\.csv", parts.path)
        if not match or match[1] not in self.datasets:
            return 404, {}, b""
        try:
            rows = self._query(self.datasets[match[1]], dict(parse_qsl(parts.query)))
        except ValueError as error:
            return 400, {}, json.dumps({"error": True, "message": f"Bad query: {error}"}).encode()
        self.rows_sent += len(rows) - 1
        csv.writer(text := io.StringIO(), quoting=csv.QUOTE_ALL, lineterminator="\n").writerows(rows)
        told = {"X-SODA2-Fields": json.dumps(rows[0])} | ({"Last-Modified": self.modified} if self.modified else {})
        return 200, told, text.getvalue().encode()

    def _query(self, table, asked):
        header, *rows = table
        for test in filter(None, asked.get("$where", "").split(" AND ")):
            rows = list(filter(self._test(header, test), rows))
        if (order := asked.get("$order")) is None:
            random.Random(len(self.requests)).shuffle(rows)
        elif any(part in order for part in self.refused_orders):
            raise ValueError(order)
        for column in reversed(order.split(",") if order else []):
            if column != ":id":
                at = header.index(column.removesuffix(" DESC"))
                rows.sort(key=lambda row, at=at: row[at], reverse=column.endswith(" DESC"))
        if self.is_simple and "$select" in asked:
            raise ValueError("$select")
        kept = [header.index(name) for name in asked.get("$select", ",".join(header)).split(",")]
        start, limit = int(asked.get("$offset", 0)), min(int(asked.get("$limit", DEFAULT_LIMIT)), self.most_rows)
        return [[row[at] for at in kept] for row in [header, *rows[start : start + limit]]]

    def _test(self, header, test):
        if match := re.fullmatch(rf"\(?(\w+)={_TEXT}\)?", test):
            at, value = header.index(match[1]), match[2].replace("''", "'")
            return lambda row: row[at] == value
        if not self.is_simple and (match := re.fullmatch(rf"upper\((\w+)\) in \(((?:{_TEXT}(?:, )?)+)\)", test)):
            at, values = header.index(match[1]), [text.replace("''", "'") for text in re.findall(_TEXT, match[2])]
            return lambda row: row[at].upper() in values
        raise ValueError(test)

    def handler(site):
        class Handler(BaseHTTPRequestHandler):
            def do_GET(self):
                site.requests.append(self.path)
                site.tokens.append(self.headers.get("X-App-Token"))
                fault = site.faults.get(len(site.requests))
                if callable(fault):
                    fault()
                status, told, content = (*fault, b"") if type(fault) is tuple else site.answer(self.path, self.headers)
                site.statuses.append(status)
                self.send_response(status)
                for name, value in {**told, "Content-Length": len(content)}.items():
                    self.send_header(name, str(value))
                self.end_headers()
                self.wfile.write(content[: len(content) // 2] if fault == "cut off" else content)

            def log_message(self, *_):
                pass

        return Handler


@pytest.fixture
def site():
    fake = FakeSite()
    with serving(fake.handler()) as fake.url:
        yield fake


@pytest.fixture
def secure_sites(monkeypatch):
    """Two sites over HTTPS, whose certificate is trusted."""
    authority, tls = trustme.CA(), ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    authority.issue_cert("127.0.0.1").configure_cert(tls)
    authority.cert_pem.write_to_path("ours.pem")
    monkeypatch.setenv("REQUESTS_CA_BUNDLE", "ours.pem")
    one, other = FakeSite(), FakeSite()
    with serving(one.handler(), tls) as one.url, serving(other.handler(), tls) as other.url:
        yield one, other


@pytest.fixture
def temporary(tmp_path, monkeypatch):
    """The folder for temporary files."""
    monkeypatch.setattr(tempfile, "tempdir", str(folder := tmp_path / "temporary"))
    folder.mkdir()
    return Path(folder)


@pytest.fixture(autouse=True)
def no_app_token(monkeypatch):
    monkeypatch.delenv("SOCRATA_APP_TOKEN", raising=False)
