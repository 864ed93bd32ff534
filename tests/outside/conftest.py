"""Tests with other people's clients. They use the binary that `cargo test` builds, or $COREPATH_BINARY."""

import json
import os
import socket
import subprocess
import time
import urllib.error
import urllib.request
from pathlib import Path

import grpc
import pytest
from google.protobuf import descriptor_pool, message_factory
from grpc_reflection.v1alpha.proto_reflection_descriptor_database import ProtoReflectionDescriptorDatabase

ROOT = Path(__file__).resolve().parents[2]
BINARY = Path(os.environ.get("COREPATH_BINARY", ROOT / "target/debug/corepath"))
SERVICE = "corepath.v1.CorepathService"


def run(*command, status=0, **options):
    done = subprocess.run([str(word) for word in command], capture_output=True, text=True, timeout=1500, **options)
    assert status is None or done.returncode == status, done.stdout[-6000:] + done.stderr[-6000:]
    return done


def eventually(found, seconds=60):
    deadline = time.monotonic() + seconds
    while not (value := found()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.05)
    return value


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def call(method, url, body=None, token=None):
    """Gives the status and the answer; the status is 0 if there is no answer."""
    data = body if body is None or isinstance(body, bytes) else json.dumps(body).encode()
    request = urllib.request.Request(url, data, {"authorization": f"Bearer {token}"} if token else {}, method=method)
    try:
        reply = urllib.request.build_opener(urllib.request.ProxyHandler({})).open(request, timeout=60)
    except urllib.error.HTTPError as refusal:
        reply = refusal
    except OSError:
        return 0, None
    text = reply.read()
    return reply.status, json.loads(text) if text.startswith(b"{") else text


class Grpcio:
    """A stock client of the network nsfnet, which learns the service by reflection."""

    def __init__(self, address, certificate=None):
        if certificate:
            self.channel = grpc.secure_channel(address, grpc.ssl_channel_credentials(certificate.read_bytes()))
        else:
            self.channel = grpc.insecure_channel(address)
        database = ProtoReflectionDescriptorDatabase(self.channel)
        self.services = database.get_services()
        self.service = descriptor_pool.DescriptorPool(database).FindServiceByName(SERVICE)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.channel.close()

    def call(self, name, **fields):
        method = self.service.methods_by_name[name]
        request, answer = map(message_factory.GetMessageClass, (method.input_type, method.output_type))
        kind = self.channel.unary_stream if method.server_streaming else self.channel.unary_unary
        stub = kind(f"/{SERVICE}/{name}", request.SerializeToString, answer.FromString)
        return stub(request(network_id="nsfnet", **fields), timeout=60)


class Server:
    def __init__(self, folder, arguments, binary, environment):
        self.address = f"127.0.0.1:{free_port()}"
        self.url = f"http://{self.address}"
        self.command = [binary, "serve", "--listen", self.address, *arguments]
        self.folder, self.environment = folder, environment
        self.start()

    def start(self):
        log = self.folder / "log"
        with log.open("w") as sink:
            self.process = subprocess.Popen(
                self.command, cwd=self.folder, stderr=sink, env=os.environ | self.environment
            )
        eventually(lambda: "listening" in log.read_text() or self.process.poll() is not None)
        assert self.process.poll() is None, log.read_text()

    def log(self):
        return (self.folder / "log").read_text()

    def stop(self):
        self.process.kill()
        self.process.wait()

    def call(self, method, path, body=None, token=None):
        status, answer = call(method, f"{self.url}/v1/networks{path}", body, token)
        assert status in (200, 201, 204), answer
        return answer


@pytest.fixture
def serve(tmp_path):
    started = []

    def start(*arguments, binary=BINARY, **environment):
        folder = tmp_path / f"server-{len(started)}"
        folder.mkdir()
        started.append(Server(folder, arguments, binary, environment))
        return started[-1]

    yield start
    for server in started:
        server.stop()
