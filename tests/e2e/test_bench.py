"""The benchmark runs, and its sides agree on the data. Its figures are not judged."""

import json
import subprocess
import sys

from conftest import PROGRAM, ROOT, environment


def test_a_trial_measures_each_ratio(tmp_path):
    figures = tmp_path / "figures.json"
    command = [sys.executable, "-B", ROOT / "scripts" / "benchmark.py", "--trial"]
    subprocess.run(
        [*command, "--json", figures], env=environment(DSLINE_PROGRAM=PROGRAM), check=True
    )
    against_peer = ["multiget", "chain", "scan_raw", "scan_typed", "put", "load", "sql"]
    against_peer += ["tpch", "tpch_worst", "multiget_rows", "chain_rows", "size"]
    against_peer += ["classic_get", "classic_get_8", "classic_txn", "pg_store_get", "pg_store_put"]
    keys = {"get_vs_echo", "readahead_gain", *(f"{name}_vs_pg" for name in against_peer)}
    keys |= {"put_logged_vs_unlogged", "replay_vs_put", "alter_vs_import"}
    keys |= {"mv_get_vs_echo", "basic_call_vs_read", "fdw_scan_vs_postgres_fdw"}
    assert json.loads(figures.read_text()).keys() == keys
