"""A local S3 server, and settings that keep every client on loopback."""

import os
import socket
import subprocess
import sys
import threading
import time
import urllib.request
from contextlib import closing, contextmanager
from http.client import HTTPConnection
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import urlsplit


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def s3_environment(port):
    return {
        "AWS_ENDPOINT_URL": f"http://127.0.0.1:{port}",
        "AWS_REGION": "us-east-1",
        "AWS_ACCESS_KEY_ID": "testing",
        "AWS_SECRET_ACCESS_KEY": "testing",
        "AWS_EC2_METADATA_DISABLED": "true",
    }


@contextmanager
def s3_server(port=None):
    """Yields the address of an empty bucket, and the variables that lead to it."""
    environment = s3_environment(port := port or free_port())
    command = [sys.executable, "-m", "moto.server", "-H", "127.0.0.1", "-p", str(port)]
    make_bucket = urllib.request.Request(f"{environment['AWS_ENDPOINT_URL']}/bucket", method="PUT")
    direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as server:
        try:
            for _ in range(300):
                try:
                    direct.open(make_bucket, timeout=10).close()
                    break
                except OSError:
                    time.sleep(0.1)
            yield "s3://bucket", environment
        finally:
            server.kill()


@contextmanager
def s3_gateway(objection):
    """A server in front of the usual one. Yields the query that leads to it.

    `objection` gets each request, and returns a status and a code to refuse it with, or None.
    """
    behind = urlsplit(os.environ["AWS_ENDPOINT_URL"]).netloc

    class Handler(BaseHTTPRequestHandler):
        protocol_version = "HTTP/1.1"

        def answer(self):
            body = self.rfile.read(int(self.headers.get("Content-Length", 0)))
            if refusal := objection(self):
                status, content = refusal[0], f"<Error><Code>{refusal[1]}</Code></Error>".encode()
                headers = [("Content-Length", len(content)), ("Connection", "close")]
            else:
                with closing(HTTPConnection(behind)) as connection:
                    sent = {name: x for name, x in self.headers.items() if name != "Expect"}
                    connection.request(self.command, self.path, body, sent)
                    answer = connection.getresponse()
                    status, headers, content = answer.status, answer.getheaders(), answer.read()
            self.send_response_only(status)
            for header in headers:
                self.send_header(*header)
            self.end_headers()
            self.wfile.write(content)

        do_GET = do_HEAD = do_PUT = do_POST = do_DELETE = answer

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.02,), daemon=True).start()
        try:
            yield f"?endpoint_override=http://127.0.0.1:{server.server_port}"
        finally:
            server.shutdown()
