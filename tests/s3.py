"""A local S3 server, and settings that keep every client on loopback."""

import socket
import subprocess
import sys
import time
import urllib.request
from contextlib import contextmanager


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
