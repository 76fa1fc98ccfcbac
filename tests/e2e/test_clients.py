"""Clients that are not C++: Python's gRPC, and buf curl by reflection alone."""

import base64
import importlib
import json
import re
import subprocess
import sys

import grpc
import pytest
from conftest import PASSWORD, ROOT, Gateway
from google.protobuf import descriptor_pb2


@pytest.fixture(scope="module")
def load(generated):
    """Imports a module generated from our protos, or from reflection's."""
    sys.path.insert(0, str(generated))
    return importlib.import_module


@pytest.fixture
def channel(demo):
    with grpc.insecure_channel(demo.address, [("grpc.enable_http_proxy", 0)]) as opened:
        yield opened


def service(load, channel, name):
    messages = load(f"dsline.v1.{name}_service_pb2")
    stubs = load(f"dsline.v1.{name}_service_pb2_grpc")
    return messages, getattr(stubs, f"{name.title()}ServiceStub")(channel)


def test_python_signs_in_once_and_reaches_all_three_families(load, channel):
    pb, sessions = service(load, channel, "session")
    token = sessions.SignIn(pb.SignInRequest(user="auditor", password=PASSWORD)).token
    bearer = {"metadata": [("authorization", "Bearer " + token)]}

    pb, image = service(load, channel, "image")
    base = image.DbOpen(pb.DbOpenRequest(base="ORDDBA", mode=5), **bearer)
    assert (base.user_class, base.remote_logon) == (30, "AUDITOR.BOOKS,PUB")
    get = pb.DbGetRequest(base_id=base.base_id, set="CUSTOMER", mode=7, argument={"integer": 1002})
    entry = {each.name: each.value for each in image.DbGet(get, **bearer).values}
    assert entry["COMPANY"].text == "Café Vélo Brume"
    assert entry["ADDRESS"].list.values[1].text == "Bâtiment C"

    pb, dictionary = service(load, channel, "dictionary")
    opening = pb.SdOpenRequest(
        dictionary="SYSDIC.PUB.SYS", scope={"name": "BROWSER"}, open_mode=1, name_mode=2
    )
    dcb = dictionary.SdOpen(opening, **bearer).dcb
    listing = pb.SdListEntitiesRequest(dcb=dcb, entity_type={"name": "ELEMENT"})
    names = [each.name for each in dictionary.SdListEntities(listing, **bearer).entities]
    assert names == ["PART-NUMBER", "DESCRIPTION", "PRICE", "WEIGHT"]

    pb, vantage = service(load, channel, "vantage")
    account = vantage.OpenDatabase(pb.OpenDatabaseRequest(database="WORKSHOP"), **bearer)
    read = pb.ReadItemsRequest(
        database_handle=account.database_handle, table="JOBS", ids=["J102"], fields=["CHARGE"]
    )
    charges = vantage.ReadItems(read, **bearer).items[0].fields[0].value.list.values
    assert [each.decimal for each in charges] == ["84.00", "64.50", "10.98"]


def test_python_streams_rows_with_basic(load, channel):
    pb, query = service(load, channel, "query")
    basic = "basic " + base64.b64encode(f"clerk:{PASSWORD}".encode()).decode()
    request = pb.ReadTableRequest(database="WORKSHOP", table="BAYS_TOOL", columns=["INSPECTED"])
    pieces = query.ReadTable(request, metadata=[("authorization", basic)])
    dates = [row.values[0].date for piece in pieces for row in piece.rows]
    assert dates == ["1998-01-12", "1997-11-03", "1998-02-02"]


def test_whatever_reflection_shows_is_describable_and_refuses_strangers(load, channel):
    pb = load("reflection_pb2")
    stub = load("reflection_pb2_grpc").ServerReflectionStub(channel)

    def ask(**question):
        return next(stub.ServerReflectionInfo(iter([pb.ServerReflectionRequest(**question)])))

    open_to_all = []
    for listed in ask(list_services="").list_services_response.service:
        files = ask(file_containing_symbol=listed.name).file_descriptor_response
        file = descriptor_pb2.FileDescriptorProto.FromString(files.file_descriptor_proto[0])
        for method in file.service[0].method:
            call = channel.stream_stream(f"/{listed.name}/{method.name}")(iter([b""]))
            try:
                next(call)
                open_to_all.append(method.name)
            except grpc.RpcError as error:
                assert error.code() == grpc.StatusCode.UNAUTHENTICATED, method.name
            call.cancel()
    assert sorted(open_to_all) == ["Check", "ServerReflectionInfo", "Watch"]


def test_buf_curl_finds_health_by_reflection(demo, bash):
    for name in ["", "dsline.v1.ImageService"]:
        request = json.dumps({"service": name})
        method = "grpc.health.v1.Health/Check"
        reply = bash(f"grpcurl -plaintext -d '{request}' {demo.address} {method}")
        assert json.loads(reply) == {"status": "SERVING"}


def test_go_stubs_generate_as_one_package(tmp_path):
    protos = sorted((ROOT / "protos" / "dsline" / "v1").glob("*.proto"))
    subprocess.run(["protoc", f"-I{ROOT}/protos", f"--go_out={tmp_path}", *protos], check=True)
    made = [file.read_text() for file in (tmp_path / "dsline" / "v1").glob("*.pb.go")]
    assert len(made) == len(protos)
    assert all("\npackage dslinev1\n" in text for text in made)


PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


@pytest.mark.parametrize(
    "page", [page for page in PAGES if "\n# gives:" in page.read_text()], ids=lambda page: page.name
)
def test_the_examples_of_a_page_give_what_it_says(page, bash):
    """Runs the page's blocks that use grpcurl or make a claim, a line `# gives: TEXT`."""
    blocks = re.findall(r"```sh\n(.*?)```", page.read_text(), re.DOTALL)
    script = "".join(block for block in blocks if "grpcurl " in block or "# gives:" in block)
    claims = re.findall(r"^# gives: (.*)", script, re.MULTILINE)
    assert claims
    with Gateway("--demo", "--http", "127.0.0.1:0") as fresh:
        output = bash(script, **fresh.variables(), DSLINE_URL=fresh.url)
    rest = re.sub(r"\s", "", output)
    for claim in claims:
        _, found, rest = rest.partition(re.sub(r"\s", "", claim))
        assert found, f"{claim} is not in:\n{output}"
