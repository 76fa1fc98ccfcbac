"""The installed product, away from the checkout, and the client examples."""

import subprocess
import sys
from pathlib import Path

import pytest
from conftest import PROGRAM, ROOT, Gateway, environment

BUILD = Path(PROGRAM).parent


def output_of(*command, **options):
    return subprocess.check_output([*map(str, command)], text=True, **options)


@pytest.mark.parametrize("way", ["cmake", "deb"])
def test_the_installed_program_serves_its_samples(way, tmp_path):
    prefix = tmp_path / "usr"
    if way == "cmake":
        output_of("cmake", "--install", BUILD, "--prefix", prefix)
    else:
        output_of("cpack", "--config", BUILD / "CPackConfig.cmake", "-B", tmp_path / "out")
        (package,) = (tmp_path / "out").glob("*.deb")
        assert "libpq5" in output_of("dpkg-deb", "--field", package, "Depends")
        output_of("dpkg-deb", "--extract", package, tmp_path)
    for part in [
        "lib*/**/libdsline-image.so.1",
        "include/dsline/image.h",
        "share/dsline/protos/dsline/v1/image_service.proto",
        "share/doc/dsline/notices/libcli11",
        "share/doc/dsline/notices/libxxhash",
        "lib/systemd/system/dsline.service",
    ]:
        assert list(prefix.glob(part)), part
    with Gateway("--demo", program=prefix / "bin" / "dsline") as gateway:
        assert gateway.sql("SELECT COUNT(*) FROM ORDERS.SALES") == ["8"]


@pytest.mark.parametrize("command", [[sys.executable, "-B", "orders.py"], ["node", "orders.mjs"]])
def test_a_client_example_prints_a_customer_and_a_join(command, generated, tmp_path):
    with Gateway("--demo", "--data", tmp_path, "--tls") as gateway:
        variables = environment(
            **gateway.variables("clerk"),
            DSLINE_CA=str(tmp_path / "tls.crt"),
            PYTHONPATH=str(generated),
        )
        variables["DSLINE_ADDRESS"] = gateway.address.replace("127.0.0.1", "localhost")
        lines = output_of(*command, cwd=ROOT / "examples" / "clients", env=variables).splitlines()
    assert lines[0] == "Customer 1002 is Café Vélo Brume"
    assert "Quillfeather Cycles: Chain skips under load" in lines[1:]
