#!/usr/bin/env python3
"""reply_server.py FOLDER PORT_FILE: serves a folder on loopback, whatever the query.

Beside a file, NAME.how says how to misbehave: "status N", "busy" for one 503, "redirect PATH" or "cut".
Each request is added to FOLDER/log as its time, its path and its User-Agent.
"""
import http.server
import pathlib
import sys
import time

folder = pathlib.Path(sys.argv[1])


class Handler(http.server.BaseHTTPRequestHandler):
    def reply(self, status, body=b"", length=None, place=None):
        self.send_response(status)
        self.send_header("Content-Length", str(length or len(body)))
        if place:
            self.send_header("Location", place)
        self.end_headers()
        try:
            self.wfile.write(body)
        except ConnectionError:
            pass

    def do_GET(self):
        with open(folder / "log", "a") as log:
            print(f"{time.monotonic():.3f}", self.path, self.headers["User-Agent"], file=log)
        path = folder / self.path.split("?")[0].lstrip("/")
        sidecar = path.with_name(path.name + ".how")
        how, *rest = sidecar.read_text().split() if sidecar.exists() else [""]
        if how == "busy":
            sidecar.unlink()
            self.reply(503)
        elif how == "status":
            self.reply(int(rest[0]))
        elif how == "redirect":
            self.reply(307, place=rest[0])
        elif not path.is_file():
            self.reply(404)
        else:
            body = path.read_bytes()
            self.reply(200, body[: len(body) // 2] if how == "cut" else body, len(body))

    def log_message(self, *_):
        pass


server = http.server.HTTPServer(("127.0.0.1", 0), Handler)
pathlib.Path(sys.argv[2]).write_text(f"{server.server_port}\n")
server.serve_forever()
