"""Runs the shell examples of the README and the docs, and follows their links."""

import os
import re
import shutil

import pytest

from conftest import BINARY, ROOT, run

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def examples(page):
    """Blocks marked `sh` are run. Those marked `shell` need something that a test does not have."""
    return re.findall(r"^```sh\n(.*?)^```", page.read_text(), re.DOTALL | re.MULTILINE)


@pytest.mark.parametrize("page", [page for page in PAGES if examples(page)], ids=lambda page: page.name)
def test_the_examples_run(page, serve, tmp_path):
    started = re.search(r"^cargo run --release -- serve (.*)$", PAGES[0].read_text(), re.MULTILINE)
    server = serve(*started[1].split())
    shutil.copytree(ROOT / "examples", server.folder / "examples")
    environment = os.environ | {"PATH": f"{BINARY.parent}:{os.environ['PATH']}", "COREPATH_SERVER": server.url}
    for example in examples(page):
        script = 'curl() { command curl -sS --fail-with-body "$@"; }\n' + example
        run(
            "bash",
            "-euo",
            "pipefail",
            "-c",
            script.replace("localhost:8470", server.address),
            cwd=server.folder,
            env=environment,
        )
    if page == PAGES[0]:
        before = server.call("GET", "/nsfnet/lightpaths")["lightpaths"]
        server.stop()
        server.start()
        assert len(before) >= 2 and server.call("GET", "/nsfnet/lightpaths")["lightpaths"] == before


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target in re.findall(r"\]\((?!https?:|#)([^)#]+)", page.read_text()):
        assert (page.parent / target).exists(), target
