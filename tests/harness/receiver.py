"""Webhook endpoints on loopback, checked with the Standard Webhooks library."""

import json
import time
from base64 import b64encode
from dataclasses import dataclass, field
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from threading import Thread

from standardwebhooks import Webhook

SECRET = "whsec_" + b64encode(b"twenty-four bytes or more").decode()


@dataclass
class Request:
    headers: dict
    body: bytes
    status: int
    time: float = field(default_factory=time.time)

    def verified(self, secret=SECRET):
        return Webhook(secret).verify(self.body, self.headers)

    def __post_init__(self):
        self.event = self.verified()  # at once, since a signature holds for five minutes


class Receiver(ThreadingHTTPServer):
    """Gives the `answers`, each a status and headers, one after another, and then 204."""

    def __init__(self, *answers):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.answers, self.requests = list(answers), []
        self.url = f"http://127.0.0.1:{self.server_port}/hook?token=in-the-url"

    def endpoint(self, name, **settings):
        return {"name": name, "url": self.url, "secret": SECRET} | settings

    def diffs(self):
        """What a careful receiver applies: each verified message that it accepted, once."""
        accepted = [request for request in list(self.requests) if request.status < 300]
        return list({r.headers["webhook-id"]: r.event["data"] for r in accepted}.values())

    def handle_error(self, request, client_address):
        """A notifier that is killed hangs up."""

    def __enter__(self):
        Thread(target=self.serve_forever, args=(0.05,), daemon=True).start()
        return self

    def __exit__(self, *_):
        self.shutdown()
        self.server_close()


class _Handler(BaseHTTPRequestHandler):
    def do_POST(self):
        length = int(self.headers["content-length"])
        if len(body := self.rfile.read(length)) < length:
            return
        status, headers = self.server.answers.pop(0) if self.server.answers else (204, {})
        self.server.requests.append(Request(dict(self.headers), body, status))
        self.send_response(status)
        for header in headers.items():
            self.send_header(*header)
        self.end_headers()

    def log_message(self, *_):
        pass


def webhooks(*endpoints):
    return json.dumps(endpoints)
