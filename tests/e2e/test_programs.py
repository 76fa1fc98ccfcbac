"""The example programs, built as docs/relinking.md says, and run unchanged."""

import re
import subprocess
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import grpc
import pytest
from conftest import PROGRAM, ROOT, environment

EXPLANATION = """
TurboIMAGE ERROR: RETURN STATUS=-12
DBPUT,MODE 1,ON SALES OF {base}
DBPUT CALLED WITHOUT COVERING LOCK IN EFFECT

"""
OUTPUTS = {
    "orders-cobol": "ORDERS FOR {user}\n  963 PARTS ON HAND\n"
    + EXPLANATION
    + """\
    4 SALES
19980312 TUB-028    60    329.40
19980401 RIM-622   300  12600.00
19980406 HUB-R36     6    387.00
19980414 TUB-028   -10    -54.90
SALES               9 ENTRIES OF 20 HALFWORDS
SALES               8 ENTRIES OF 20 HALFWORDS
""",
    "orders-c": "963 parts on hand\n"
    + EXPLANATION
    + """\
4 sales to 1003
  19980312 TUB-028  60
  19980401 RIM-622  300
  19980406 HUB-R36  6
  19980414 TUB-028  -10
SALES has 9 entries of 20 halfwords
SALES has 8 entries of 20 halfwords
""",
}


@pytest.fixture(scope="module")
def programs(tmp_path_factory):
    out = tmp_path_factory.mktemp("programs")
    (out / "examples").symlink_to(ROOT / "examples")
    (out / "build").symlink_to(Path(PROGRAM).parent)
    page = (ROOT / "docs" / "relinking.md").read_text()
    script = re.search(r"```sh\n(.*?)```", page, re.DOTALL).group(1)
    subprocess.run(["bash", "-euc", script], cwd=out, check=True)
    return out


def run(program, **variables):
    return subprocess.run(
        [program], env=environment(**variables), capture_output=True, text=True, timeout=60
    )


@pytest.mark.parametrize("name", OUTPUTS)
def test_it_gives_the_same_output_directly_and_through_a_dba_file(programs, name, node, front):
    direct = run(programs / name, **node.variables())
    assert direct.stdout == OUTPUTS[name].format(base="ORDERS", user="MANAGER")
    remote = run(programs / name, DSLINE_FILE_ORDERS="FAR", **front.variables())
    assert remote.stdout == OUTPUTS[name].format(base="FAR", user="MANAGER")
    assert direct.returncode == remote.returncode == 0
    node.run("image", "verify", "ORDERS")


@pytest.mark.parametrize("name", OUTPUTS)
def test_without_a_gateway_it_explains_and_stops_by_its_own_choice(programs, name, gateway):
    gateway.stop()
    result = run(programs / name, **gateway.variables())
    assert result.returncode == 1
    assert "RETURN STATUS=-9002" in result.stdout and gateway.address in result.stdout


class DistantGateway(grpc.GenericRpcHandler):
    """Passes every call on, but the socket of a local offer is not on this machine."""

    def __init__(self, address):
        self.channel = grpc.insecure_channel(address, [("grpc.enable_http_proxy", 0)])

    def service(self, details):
        def forward(requests, _):
            call = self.channel.stream_stream(details.method)
            headers = [pair for pair in details.invocation_metadata if pair[0] == "authorization"]
            for reply in call(requests, metadata=headers):
                yield reply.replace(b"dsline-", b"absent-")

        return grpc.stream_stream_rpc_method_handler(forward)


def test_it_falls_back_to_grpc_unless_told_not_to(programs, node):
    proxy = grpc.server(ThreadPoolExecutor(8), [DistantGateway(node.address)])
    port = proxy.add_insecure_port("127.0.0.1:0")
    proxy.start()
    distant = {**node.variables(), "DSLINE_ADDRESS": f"127.0.0.1:{port}"}
    insisting = run(programs / "orders-c", DSLINE_TRANSPORT="local", **distant)
    willing = run(programs / "orders-c", DSLINE_TRANSPORT="auto", **distant)
    proxy.stop(None)
    assert insisting.returncode == 1 and "by the local path" in insisting.stdout
    assert willing.stdout == OUTPUTS["orders-c"].format(base="ORDERS")


def test_the_library_exports_the_intrinsics_and_nothing_else():
    library = Path(PROGRAM).with_name("libdsline-image.so")
    symbols = subprocess.check_output(["nm", "-D", "--defined-only", library], text=True)
    names = "open close find get put update delete lock unlock info control begin end memo"
    wanted = [f"db{name}" for name in f"{names} xbegin xend xundo error explain".split()]
    wanted += ["dbcall", "command"]
    wanted += [name.upper() for name in wanted]
    header = (ROOT / "clients" / "image" / "include" / "dsline" / "mpe.h").read_text()
    wanted += re.findall(r"^int (\w+)\(", header, re.MULTILINE)
    assert sorted(symbols.split()[2::3]) == sorted(wanted)
