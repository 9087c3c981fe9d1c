"""A loopback server that serves a folder as GitHub does, and can be told to misbehave."""

import hashlib
import json
import threading
import time
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import unquote


@contextmanager
def serving(handler, tls=None):
    server = ThreadingHTTPServer(("127.0.0.1", 0), handler)
    if tls:
        server.socket = tls.wrap_socket(server.socket, server_side=True)
    threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
    try:
        yield f"http{'s' if tls else ''}://127.0.0.1:{server.server_port}"
    finally:
        server.shutdown()
        server.server_close()


class FakeGitHub:
    def __init__(self, folder):
        self.folder = folder
        self.requests, self.headers = [], []
        self.faults = {}  # part of an address -> the faults still to give there
        self.commit = "c0ffee" + "0" * 34  # the branch's head; only it is served
        self.in_lfs, self.extra_entries, self.most_entries = set(), [], 100_000

    def downloads(self):
        return [path for path in self.requests if path.startswith(("/raw/", "/media/"))]

    def blob(self, name):
        content = (self.folder / name).read_bytes()
        if name not in self.in_lfs:
            return content
        oid = hashlib.sha256(content).hexdigest()
        return f"version https://git-lfs.github.com/spec/v1\noid sha256:{oid}\nsize {len(content)}\n".encode()

    def tree(self, sha, recursive):
        root = self.folder if sha == self.commit else self.folder / bytes.fromhex(sha).decode()
        entries = list(self.extra_entries) if sha == self.commit else []
        for path in sorted(root.rglob("*") if recursive else root.iterdir()):
            name, entry = path.relative_to(self.folder).as_posix(), {"path": path.relative_to(root).as_posix()}
            if path.is_dir():
                entries.append(entry | {"type": "tree", "sha": name.encode().hex()})
            else:
                blob = self.blob(name)
                digest = hashlib.sha1(b"blob %d\0" % len(blob) + blob).hexdigest()
                entries.append(entry | {"type": "blob", "sha": digest, "size": len(blob)})
        return {"tree": entries[: self.most_entries], "truncated": len(entries) > self.most_entries}

    def answer(self, path):
        if path == "/api/v3/repos/owner/hub":
            return b'{"default_branch": "main"}'
        if path == "/api/v3/repos/owner/hub/commits/main":
            return self.commit.encode()
        if path.startswith("/api/v3/repos/owner/hub/git/trees/"):
            sha, _, options = path.rpartition("/")[2].partition("?")
            return json.dumps(self.tree(sha, bool(options))).encode()
        if path.startswith(f"/raw/owner/hub/{self.commit}/"):
            return self.blob(path.split(f"/{self.commit}/", 1)[1])
        if path.startswith(f"/media/owner/hub/{self.commit}/"):
            return (self.folder / path.split(f"/{self.commit}/", 1)[1]).read_bytes()
        return None

    def handler(self):
        fake = self

        class Handler(BaseHTTPRequestHandler):
            def do_HEAD(self):
                self.send(200, b"")

            def do_GET(self):
                path = unquote(self.path)
                fake.requests.append(path)
                fake.headers.append(dict(self.headers))
                fault = next((queue.pop(0) for part, queue in fake.faults.items() if part in path and queue), None)
                body = fake.answer(path)
                if fault == "slow":
                    time.sleep(1)
                elif fault == "cut off":
                    self.send(200, body[: len(body) // 2], length=len(body))
                elif fault == "short":
                    self.send(200, body[: len(body) // 2])
                elif fault == "html":
                    self.send(200, b"<!DOCTYPE html><html><body>Unicorn!</body></html>")
                elif isinstance(fault, tuple):
                    self.send(fault[0], b"{}", **fault[1])
                else:
                    self.send(404 if body is None else 200, body or b"")

            def send(self, status, body, length=None, **headers):
                self.send_response(status)
                for name, value in {"content-length": length or len(body), **headers}.items():
                    self.send_header(name, str(value))
                self.end_headers()
                self.wfile.write(body)

            def log_message(self, *_):
                pass

        return Handler
