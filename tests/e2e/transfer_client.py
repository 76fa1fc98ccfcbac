"""Moves amounts between accounts over one DbStream until it is killed.

Usage: transfer_client.py ADDRESS PASSWORD SEED ACCOUNTS. After each transfer it
writes a dot.
"""

import base64
import queue
import random
import sys

import grpc
from dsline.v1 import image_service_pb2 as pb
from dsline.v1 import image_service_pb2_grpc as rpc

address, password, seed, accounts = sys.argv[1:]
chance = random.Random(seed)
requests = queue.SimpleQueue()
basic = "Basic " + base64.b64encode(f"admin:{password}".encode()).decode()
replies = rpc.ImageServiceStub(grpc.insecure_channel(address)).DbStream(
    iter(requests.get, None), metadata=[("authorization", basic)]
)


def call(intrinsic, **fields):
    requests.put(pb.DbStreamRequest(call={intrinsic: fields}))
    reply = next(replies)
    result = getattr(reply.result, intrinsic)
    assert reply.refusal_code == 0 and result.status.condition == 0, reply
    return result


base = call("open", base="BANK", mode=1).base_id
while True:
    pair = chance.sample(range(int(accounts)), 2)
    amount = chance.randint(1, 99)
    locks = [{"set": "ACCOUNTS", "item": "ID", "value": {"integer": each}} for each in pair]
    call("lock", base_id=base, mode=5, descriptors=locks)
    call("xbegin", base_id=base, mode=1)
    for account, change in zip(pair, [-amount, amount]):
        entry = {"base_id": base, "set": "ACCOUNTS"}
        read = call("get", **entry, mode=7, list="BALANCE", argument={"integer": account})
        balance = {"integer": read.values[0].value.integer + change}
        call("update", **entry, mode=1, values=[{"name": "BALANCE", "value": balance}])
    call("xend", base_id=base, mode=1)
    call("unlock", base_id=base, mode=1)
    print(".", end="", flush=True)
