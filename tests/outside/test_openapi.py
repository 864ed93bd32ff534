from conftest import ROOT, call, run

CHECKS = [
    "not_a_server_error",
    "status_code_conformance",
    "content_type_conformance",
    "response_headers_conformance",
    "response_schema_conformance",
    "unsupported_method",
]


def schemathesis(server, *flags, config=""):
    (server.folder / "schemathesis.toml").write_text(config)
    # An event stream has no end to wait for.
    common = ["--checks", ",".join(CHECKS), "--exclude-path-regex", ":(watch|streamExport)$", "--seed", "1"]
    command = ["schemathesis", "run", ROOT / "openapi.yaml", "--url", server.url, *common, *flags]
    run(*command, "--max-examples", "25", "--suppress-health-check", "all", cwd=server.folder)


def test_schemathesis_finds_no_server_error_and_no_mismatch(serve):
    server = serve("--network", "n6s8")
    assert call("GET", f"{server.url}/openapi.yaml")[1] == (ROOT / "openapi.yaml").read_bytes()
    schemathesis(server, "--phases", "fuzzing")

    # Again with names that exist, so that calls get past the look-up and answers are checked too.
    lightpath = {"id": "p", "source": "1", "destination": "4", "gbps": 100, "protection": "shared", "reverse_slots": 1}
    server.call("POST", "", {"id": "real", "builtin": "n6s9"})
    server.call("POST", "/real/lightpaths", lightpath | {"schedule": {"duration_s": 9999}})
    names = '[parameters]\nnetwork_id = "real"\nlightpath_id = "p"\nlink_id = "1-2"\nnode_id = "2"\n'
    schemathesis(server, "--phases", "coverage,fuzzing", "--exclude-method", "DELETE", config=names)
    assert server.call("POST", "/real:audit") == {"violations": []}
