"""A webhook receiver that keeps a table of assignments, by the rules in the docs."""

from http.server import BaseHTTPRequestHandler
from threading import Lock

from tests.harness.receiver import Receiver, Request


class TableReceiver(Receiver):
    def __init__(self):
        super().__init__()
        self.RequestHandlerClass, self._lock = _Handler, Lock()
        self.table, self.conflicts, self._version, self._seen = {}, 0, None, set()

    def take(self, message_id, diff):
        """Apply a message, and give the status of the answer."""
        with self._lock:
            if message_id in self._seen:
                return 204
            if diff["previous_version"] not in (None, self._version):
                self.conflicts += 1
                return 409
            table = {} if diff["previous_version"] is None else self.table
            table = table | {change["operator"]: change["to"] for change in diff["changes"]}
            self.table = {operator: center for operator, center in table.items() if center}
            self._version = diff["version"]
            self._seen.add(message_id)
            return 204


class _Handler(BaseHTTPRequestHandler):
    def do_POST(self):
        body = self.rfile.read(int(self.headers["content-length"]))
        event = Request(dict(self.headers), body, 204).event
        self.send_response(self.server.take(self.headers["webhook-id"], event["data"]))
        self.end_headers()

    def log_message(self, *_):
        pass
