"""Builds the real Dockerfile and runs the real compose file, on the images of `.ci/stand-in-images`."""

import json
import os
import shutil
import subprocess
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

import pytest

from conftest import ROOT, call, eventually, free_port, run

PROJECT = f"corepathtest{os.getpid()}"
PORT = free_port()
COMPOSE = [*(["docker-compose"] if shutil.which("docker-compose") else ["docker", "compose"]), "-p", PROJECT]
OPTIONS = {
    "cwd": ROOT,
    "env": os.environ
    | {
        "RUST_IMAGE": "corepath-stand-in-rust",
        "RUNTIME_IMAGE": "corepath-stand-in-runtime",
        "COREPATH_PORT": str(PORT),
    },
}


def inspect(name):
    return json.loads(run("docker", "inspect", name).stdout)[0]


@pytest.fixture(scope="module")
def server():
    try:
        run(*COMPOSE, "--profile", "tests", "build", **OPTIONS)
        run(*COMPOSE, "up", "-d", **OPTIONS)
        container = run(*COMPOSE, "ps", "-q", "corepath", **OPTIONS).stdout.strip()
        eventually(lambda: inspect(container)["State"]["Health"]["Status"] == "healthy")
        yield container
    finally:
        run(*COMPOSE, "--profile", "tests", "down", "--volumes", "--remove-orphans", **OPTIONS)


@contextmanager
def alone(server, *flags):
    """The server's image, by itself, on a port of loopback."""
    port, settings = free_port(), ["-e", "COREPATH_ALLOW_UNAUTHENTICATED=1", "-e", "COREPATH_NETWORK=cost239"]
    started = run("docker", "run", "-d", "-p", f"127.0.0.1:{port}:8470", *settings, *flags, inspect(server)["Image"])
    try:
        eventually(lambda: call("GET", f"http://127.0.0.1:{port}/readyz")[0] == 200)
        yield started.stdout.strip(), f"http://127.0.0.1:{port}"
    finally:
        run("docker", "rm", "--force", "--volumes", started.stdout.strip())


def test_it_serves_as_non_root_and_keeps_its_data(server):
    lightpaths = f"http://127.0.0.1:{PORT}/v1/networks/nsfnet/lightpaths"
    assert call("POST", lightpaths, {"id": "kept", "source": "1", "destination": "2", "gbps": 100})[0] == 201
    assert run("docker", "exec", server, "id", "-u").stdout.strip() == "10001"
    run("docker", "stop", server)
    assert inspect(server)["State"]["ExitCode"] == 0
    run("docker", "start", server)
    eventually(lambda: call("GET", f"{lightpaths}/kept")[0] == 200)
    assert "--allow-unauthenticated" in run("docker", "run", "--rm", inspect(server)["Image"], status=2).stderr


def test_one_command_runs_the_tests_and_gives_their_status(server):
    assert " 10 passed" in run(*COMPOSE, "run", "--rm", "-T", "tests", **OPTIONS).stdout
    broken = ["-e", "COREPATH_TEST_OUTAGES=not-a-number"]
    assert "1 failed" in run(*COMPOSE, "run", "--rm", "-T", *broken, "tests", "retries::", status=101, **OPTIONS).stdout


def test_retries_outlast_a_killed_server_and_a_cut_connection(server):
    client, network = f"{PROJECT}-client", next(iter(inspect(server)["NetworkSettings"]["Networks"]))
    flags = ["--rm", "-T", "--name", client, "-e", "COREPATH_TEST_OUTAGES=2"]
    outages = [
        (["kill", server], ["start", server]),
        (["network", "disconnect", network, client], ["network", "connect", network, client]),
    ]
    command = [*COMPOSE, "run", *flags, "tests", "retries::", "--nocapture"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True, **OPTIONS) as tests:
        for cause, cure in outages:
            assert any("ready for outage" in line for line in tests.stdout)
            run("docker", *cause)
            time.sleep(2)
            run("docker", *cure)
        assert "1 passed" in tests.stdout.read() and tests.wait() == 0


def test_a_full_disk_loses_nothing_and_the_service_recovers(server):
    with alone(server, "--tmpfs", "/small:size=4m,mode=1777", "-e", "COREPATH_DB=/small/c.db") as (container, url):
        network = f"{url}/v1/networks/cost239"

        def provision(name):
            return call("POST", f"{network}/lightpaths", {"id": name, "source": "1", "destination": "9", "gbps": 1})

        assert provision("before")[0] == 201
        run("docker", "exec", container, "sh", "-c", "cat /dev/zero > /small/filler", status=1)
        status, answer = provision("during")
        assert status == 503 and "full" in answer["error"]["message"] and call("GET", f"{url}/readyz")[0] == 503
        run("docker", "exec", container, "rm", "/small/filler")
        assert provision("after")[0] == 201 and call("GET", f"{url}/readyz")[0] == 200
        run("docker", "exec", container, "corepath", "backup", "/data/copy.db")
        run(
            "docker",
            "exec",
            "-d",
            container,
            "corepath",
            "serve",
            "--db",
            "/data/copy.db",
            "--listen",
            "127.0.0.1:8471",
        )
        listing = ["docker", "exec", container, "corepath", "list", "--json", "--server", "127.0.0.1:8471"]
        stored = eventually(lambda: json.loads(run(*listing, status=None).stdout).get("lightpaths"))
        assert [each["id"] for each in stored] == ["before", "after"]


def test_the_worst_bodies_are_refused_under_a_memory_cap(server):
    size = 60 << 20
    bodies = [
        ("", b'{"links": [' + b"{}," * (size // 3) + b"{}]}"),
        ("", b'{"links": [{"srlgs": [' + b'"",' * (size // 3) + b'""]}]}'),
        ("", b'{"id": "' + b"x" * size + b'"}'),
        ("", b'{"links": [' + (b'{"srlgs": [' + b'"",' * 99_999 + b'""]},') * 200 + b"{}]}"),
        (":import?id=x", b"A,B,1\n" * (size // 6)),
        (":import?id=x", b'{"edges": [' + b"0," * ((8 << 20) // 2 - 20) + b"0]}"),
        (":import?id=x", b"links: [" + b"0," * ((8 << 20) // 2 - 20) + b"0]"),
        (":import?id=x", b"<graphml>" + b"<a/>" * ((8 << 20) // 4 - 20) + b"</graphml>"),
        ("/cost239/lightpaths:batchProvision", b'{"lightpaths": [' + b"{}," * 249_000 + b"{}]}"),
    ]
    with alone(server, "--memory", "1g", "--memory-swap", "1g") as (container, url):
        assert inspect(container)["HostConfig"]["Memory"] == 1 << 30

        def send(case):
            return call("POST", f"{url}/v1/networks{case[0]}", case[1])[0]

        assert [send(case) for case in bodies] == [400] * len(bodies)
        with ThreadPoolExecutor(8) as pool:
            # Shedding closes the connection while the body is still being sent, so there may be no answer.
            assert set(pool.map(send, bodies * 2)) <= {400, 503, 0}
        assert call("GET", f"{url}/readyz")[0] == 200 and not inspect(container)["State"]["OOMKilled"]
