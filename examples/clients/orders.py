"""Reads a customer with DBGET, then joins TurboIMAGE to MultiValue in SQL.

First generate the stubs, from the directory that has dsline/v1:

    protoc -I. --python_out=OUT --grpc_out=OUT \\
      --plugin=protoc-gen-grpc=$(which grpc_python_plugin) dsline/v1/*.proto

Then run it with PYTHONPATH=OUT, and the variables of the dsline command.
"""

import os
from pathlib import Path

import grpc
from dsline.v1 import image_service_pb2 as image
from dsline.v1 import image_service_pb2_grpc as image_rpc
from dsline.v1 import query_service_pb2 as query
from dsline.v1 import query_service_pb2_grpc as query_rpc
from dsline.v1 import session_service_pb2 as session
from dsline.v1 import session_service_pb2_grpc as session_rpc

JOIN = "SELECT COMPANY, FAULT FROM ORDERS.CUSTOMER JOIN WORKSHOP.JOBS USING (ACCOUNT)"


def dial() -> grpc.Channel:
    address = os.environ.get("DSLINE_ADDRESS", "127.0.0.1:50051")
    if ca := os.environ.get("DSLINE_CA"):
        return grpc.secure_channel(address, grpc.ssl_channel_credentials(Path(ca).read_bytes()))
    return grpc.insecure_channel(address)


def show_customer(channel: grpc.Channel, bearer: list[tuple[str, str]], account: int) -> None:
    stub = image_rpc.ImageServiceStub(channel)
    base = stub.DbOpen(image.DbOpenRequest(base="ORDERS", mode=5), metadata=bearer)
    get = image.DbGetRequest(
        base_id=base.base_id, set="CUSTOMER", mode=7, list="COMPANY", argument={"integer": account}
    )
    entry = stub.DbGet(get, metadata=bearer)
    # A condition of TurboIMAGE is part of the reply. Only the gateway's own refusals raise.
    for status in base.status, entry.status:
        if status.condition != 0:
            raise SystemExit(status.message)
    print(f"Customer {account} is {entry.values[0].value.text}")


def main() -> None:
    with dial() as channel:
        sessions = session_rpc.SessionServiceStub(channel)
        who = session.SignInRequest(
            user=os.environ.get("DSLINE_USER", "admin"), password=os.environ["DSLINE_PASSWORD"]
        )
        bearer = [("authorization", "Bearer " + sessions.SignIn(who).token)]
        try:
            show_customer(channel, bearer, 1002)
            request = query.ExecuteSqlRequest(sql=JOIN)
            for piece in query_rpc.QueryServiceStub(channel).ExecuteSql(request, metadata=bearer):
                for row in piece.rows:
                    print(": ".join(value.text for value in row.values))
        finally:
            sessions.SignOut(session.SignOutRequest(), metadata=bearer)


if __name__ == "__main__":
    main()
