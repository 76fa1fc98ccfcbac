"""Writers that keep count of what a gateway acknowledged, whatever becomes of it."""

import base64
import importlib
import itertools
import sys
import threading

import grpc
from conftest import PASSWORD, wait_until

SCHEMA = """BEGIN DATA BASE BOOKS; ITEMS: DEAL, I2; SIDE, I2; NOTE, X200;
SETS: NAME: DEALS, AUTOMATIC; ENTRY: DEAL (1); CAPACITY: 1000000;
NAME: SIDES, DETAIL; ENTRY: DEAL (DEALS), SIDE, NOTE; CAPACITY: 2000000; END."""
BASIC = [("authorization", "Basic " + base64.b64encode(f"admin:{PASSWORD}".encode()).decode())]


class Ledger:
    """A deal is two entries of a detail, an automatic master's key and a MultiValue item."""

    def __init__(self, generated):
        sys.path.append(str(generated))
        self.query = importlib.import_module("dsline.v1.query_service_pb2")
        self.query_rpc = importlib.import_module("dsline.v1.query_service_pb2_grpc")
        self.session = importlib.import_module("dsline.v1.session_service_pb2")
        self.session_rpc = importlib.import_module("dsline.v1.session_service_pb2_grpc")
        self.numbers = itertools.count(1)
        self.acknowledged = set()
        self.errors = []

    @staticmethod
    def create(gateway, directory):
        gateway.run("image", "create", "/dev/stdin", stdin=SCHEMA)
        (directory / "account" / "RECEIPTS").mkdir(parents=True)
        (directory / "account" / "RECEIPTS" / "0").write_text("the first\n")
        gateway.run("mv", "import", "MV", directory / "account", "--map")

    def sign_in(self, channel):
        """Gives a function that runs a statement in a new session."""
        sessions = self.session_rpc.SessionServiceStub(channel)
        token = sessions.SignIn(self.session.SignInRequest(), metadata=BASIC).token
        stub = self.query_rpc.QueryServiceStub(channel)
        bearer = [("authorization", "Bearer " + token)]
        return lambda sql: list(
            stub.ExecuteSql(self.query.ExecuteSqlRequest(sql=sql), metadata=bearer, timeout=60)
        )

    def write(self, address, stop):
        """Until told to stop, or the first error."""
        options = [("grpc.enable_http_proxy", 0), ("grpc.use_local_subchannel_pool", 1)]
        with grpc.insecure_channel(address, options) as channel:
            try:
                run = self.sign_in(channel)
                while not stop.is_set():
                    deal = next(self.numbers)
                    run("BEGIN")
                    run(f'INSERT INTO MV.RECEIPTS ("@ID") VALUES ({deal})')
                    for side in 1, -1:
                        run(f"INSERT INTO BOOKS.SIDES VALUES ({deal}, {side}, 'x')")
                    run("COMMIT")
                    self.acknowledged.add(deal)
            except grpc.RpcError as error:
                self.errors.append(error)

    def while_writing(self, gateway, action):
        """Runs `action` once four writers are under way, and then stops them."""
        stop = threading.Event()
        goal = len(self.acknowledged) + 5
        self.errors = []
        writers = [
            threading.Thread(target=self.write, args=(gateway.address, stop)) for _ in range(4)
        ]
        for writer in writers:
            writer.start()
        try:
            wait_until(lambda: self.errors or len(self.acknowledged) >= goal)
            assert not self.errors
            action()
        finally:
            stop.set()
            for writer in writers:
                writer.join()

    def verify(self, gateway, acknowledged=None):
        """Every acknowledged deal is there, none is half there, and the store is sound."""
        sides = gateway.sql("SELECT DEAL, COUNT(*), SUM(SIDE) FROM BOOKS.SIDES GROUP BY 1")
        receipts = {int(row) for row in gateway.sql('SELECT "@ID" FROM MV.RECEIPTS')} - {0}
        assert sides == [f"{deal},2,0" for deal in sorted(receipts)]
        assert receipts >= (self.acknowledged if acknowledged is None else acknowledged)
        assert gateway.run("check").stdout.startswith("No faults in 2 databases")
