"""pyas2lib behind an HTTP server on loopback, as the buyer's AS2 station."""

import threading
from contextlib import contextmanager
from dataclasses import dataclass
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

from django.db import connections

from tests.portal.as2 import other_side as other


@dataclass
class Post:
    path: str
    headers: dict
    body: bytes
    content: bytes = None
    mdn: object = None


class Buyer:
    """`answer(post)` gives the status, headers and body. A test may replace it, or change pyas2lib's `options`."""

    def __init__(self, url):
        self.url = url
        self.posts = []
        self.options = {}

    def answer(self, post):
        if post.path == "/mdn":
            return 200, {}, b""
        _, post.content, post.mdn = other.they_receive(post.headers, post.body, **self.options)
        if post.mdn.mdn_mode == "ASYNC":
            return 200, {}, b""
        return 200, *other.http_of(post.mdn)

    def contents(self):
        return [post.content for post in self.posts if post.content]

    def mdns(self):
        return [post for post in self.posts if post.path == "/mdn"]


class _Handler(BaseHTTPRequestHandler):
    def do_POST(self):
        post = Post(self.path, dict(self.headers), self.rfile.read(int(self.headers["Content-Length"])))
        try:
            status, headers, body = self.server.buyer.answer(post)
        finally:
            connections.close_all()
        self.server.buyer.posts.append(post)
        self.send_response(status)
        for name, value in {**headers, "Content-Length": str(len(body))}.items():
            self.send_header(name, value)
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, *arguments):
        pass


@contextmanager
def serving(tls=None):
    with ThreadingHTTPServer(("127.0.0.1", 0), _Handler) as server:
        if tls:
            server.socket = tls.wrap_socket(server.socket, server_side=True)
        server.buyer = Buyer(f"{'https' if tls else 'http'}://127.0.0.1:{server.server_port}")
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        try:
            yield server.buyer
        finally:
            server.shutdown()
