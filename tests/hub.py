"""A Hugging Face Hub on loopback, which serves one folder under any name, and remembers what it held before."""

import json
import os
import threading
from contextlib import contextmanager
from hashlib import sha1, sha256
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer


class Handler(BaseHTTPRequestHandler):
    def do_HEAD(self):
        path, files = self.path.partition("?")[0], {p.name: p.read_bytes() for p in self.server.folder.iterdir()}
        self.server.asked.append(path)
        name, commit = path.rpartition("/")[2], sha1(b"".join(files.values())).hexdigest()
        self.server.commits[commit] = files
        commit = next((older for older in self.server.commits if older in path), commit)
        files = self.server.commits[commit]
        if "/resolve/" in path:
            body = files.get(name)
        elif "/tree/" in path:
            listed = [{"type": "file", "path": name, "size": len(files[name]), "oid": commit} for name in files]
            body = json.dumps(listed).encode() if path.endswith((commit, "main")) else None
        else:
            body = json.dumps({"id": "lab/any", "sha": commit, "siblings": [{"rfilename": n} for n in files]}).encode()
        self.send_response(404 if body is None else 200)
        self.send_header("X-Repo-Commit", commit)
        self.send_header(*(("X-Error-Code", "EntryNotFound") if body is None else ("ETag", sha256(body).hexdigest())))
        self.send_header("Content-Length", len(body or b""))
        self.end_headers()
        return body or b""

    def do_GET(self):
        self.wfile.write(self.do_HEAD())

    def log_message(self, *_):
        pass


@contextmanager
def serving(folder, cache):
    """The server. `asked` lists the paths requested, and `env` points a command at it."""
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        server.folder, server.asked, server.commits = folder, [], {}
        address = f"http://127.0.0.1:{server.server_port}"
        settings = {"HF_ENDPOINT": address, "HF_HUB_CACHE": str(cache), "NO_PROXY": "127.0.0.1", "HF_HUB_OFFLINE": "0"}
        server.env = os.environ | settings | {"HF_HUB_DISABLE_TELEMETRY": "1"}
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield server
        server.shutdown()
