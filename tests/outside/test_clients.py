import json

import grpc
import pytest
from google.protobuf import descriptor_pool, message_factory
from grpc_reflection.v1alpha.proto_reflection_descriptor_database import ProtoReflectionDescriptorDatabase

from conftest import BINARY, run

SERVICE = "corepath.v1.CorepathService"


def test_grpcio_provisions_and_watches_through_reflection(serve):
    with grpc.insecure_channel(serve("--network", "nsfnet").address) as channel:
        database = ProtoReflectionDescriptorDatabase(channel)
        assert {SERVICE, "grpc.health.v1.Health"} <= set(database.get_services())
        service = descriptor_pool.DescriptorPool(database).FindServiceByName(SERVICE)

        def call(name, **fields):
            method = service.methods_by_name[name]
            request, answer = map(message_factory.GetMessageClass, (method.input_type, method.output_type))
            kind = channel.unary_stream if method.server_streaming else channel.unary_unary
            stub = kind(f"/{SERVICE}/{name}", request.SerializeToString, answer.FromString)
            return stub(request(network_id="nsfnet", **fields), timeout=60)

        ends = {"source": "1", "destination": "14"}
        assert call("ProvisionLightpath", lightpath=ends | {"gbps": 100}).working.nodes == ["1", "8", "9", "14"]
        assert next(call("WatchEvents", after_sequence=1)).subject == "lp-1"
        # The longest refusal must still fit in the headers that this client accepts.
        with pytest.raises(grpc.RpcError) as blocked:
            call("ProvisionLightpath", lightpath=ends | {"slots": 999, "max_routes": 32})
        assert blocked.value.code() == grpc.StatusCode.FAILED_PRECONDITION
        assert "no window of 999 slots" in blocked.value.details()


def test_grpcurl_lists_describes_and_checks_health(serve):
    address = serve().address
    assert SERVICE in run("grpcurl", "-plaintext", address, "list").stdout
    assert "rpc ProvisionLightpath" in run("grpcurl", "-plaintext", address, "describe", SERVICE).stdout
    assert (
        json.loads(run("grpcurl", "-plaintext", address, "grpc.health.v1.Health/Check").stdout)["status"] == "SERVING"
    )


def certificate(folder, name, signer=None):
    key, pem = folder / f"{name}.key", folder / f"{name}.pem"
    leaf = ["-addext", "basicConstraints=CA:FALSE", "-addext", "subjectAltName=IP:127.0.0.1"]
    signed = ["-CA", signer[0], "-CAkey", signer[1], *leaf] if signer else []
    new_key = ["-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:P-256", "-nodes", "-keyout", key]
    run("openssl", "req", "-x509", *new_key, "-subj", f"/CN={name}", "-days", "1", "-out", pem, *signed)
    return pem, key


def test_tls_and_client_certificates_hold_on_both_protocols(serve, tmp_path):
    authority = certificate(tmp_path, "authority")
    own, client = certificate(tmp_path, "server", authority), certificate(tmp_path, "client", authority)
    stranger = certificate(tmp_path, "stranger", certificate(tmp_path, "other"))
    tls = ["--network", "n6s8", "--tls-cert", own[0], "--tls-key", own[1]]
    anyone, mutual = serve(*tls).address, serve(*tls, "--tls-client-ca", authority[0]).address

    def accepted(address, identity):
        def flags(*names):
            return [word for pair in zip(names, (authority[0], *identity), strict=False) for word in pair]

        commands = [
            ["curl", "-sS", *flags("--cacert", "--cert", "--key"), f"https://{address}/v1/networks"],
            [
                "grpcurl",
                "-connect-timeout",
                "3",
                *flags("-cacert", "-cert", "-key"),
                address,
                f"{SERVICE}/ListNetworks",
            ],
            [BINARY, "networks", *flags("--ca-cert", "--client-cert", "--client-key"), "--server", address],
        ]
        return ["n6s8" in run(*command, status=None).stdout for command in commands]

    assert accepted(anyone, ()) == accepted(mutual, client) == [True] * 3
    assert accepted(mutual, ()) == accepted(mutual, stranger) == [False] * 3
    assert run("curl", "-sS", f"http://{anyone}/healthz", status=None).returncode != 0
