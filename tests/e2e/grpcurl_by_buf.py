"""Sends a grpcurl command line with `buf curl`, since Debian has no grpcurl.

The method, headers and JSON are the same. As with grpcurl, all that is known of
the API comes from reflection, and each call has a connection of its own.
"""

import argparse
import os
from pathlib import Path

parser = argparse.ArgumentParser()
parser.add_argument("-plaintext", action="store_true", required=True)
parser.add_argument("-H", action="append", default=[], dest="headers")
parser.add_argument("-d", default="{}", dest="data")
parser.add_argument("address")
parser.add_argument("method")
line = parser.parse_args()

buf = str(Path(__file__).resolve().parents[2] / "node_modules" / ".bin" / "buf")
command = [buf, "curl", "--protocol", "grpc", "--http2-prior-knowledge"]
for header in line.headers:
    command += ["--header", header]
if line.method == "list":
    command += ["--list-services", f"http://{line.address}"]
else:
    command += ["--data", line.data, f"http://{line.address}/{line.method}"]
os.execv(buf, command)
