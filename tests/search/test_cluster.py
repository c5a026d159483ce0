import json
import socket
import subprocess
import sys
import time
from contextlib import ExitStack

import distributed
import pytest

import lucascrypto as lc
from lucascrypto.search import _executors, search


def test_a_worker_dies_and_every_result_arrives(tmp_path):
    def start(role, *arguments):
        command = [sys.executable, "-m", f"distributed.cli.dask_{role}", *map(str, arguments)]
        local = ["--host=127.0.0.1", "--no-dashboard", "--dashboard-address=127.0.0.1:0"]
        process = stack.enter_context(subprocess.Popen([*command, *local], cwd=tmp_path))
        stack.callback(process.kill)
        return process

    with ExitStack() as stack:
        contact = tmp_path / "scheduler.json"
        scheduler = start("scheduler", "--port=0", "--scheduler-file", contact)
        while not (contact.exists() and contact.read_text().strip().endswith("}")):
            assert scheduler.poll() is None
            time.sleep(0.1)
        address = json.loads(contact.read_text())["address"]
        workers = [start("worker", address, "--nthreads=1", "--no-nanny") for _ in range(2)]
        client = stack.enter_context(distributed.Client(address))
        client.wait_for_workers(2, timeout=120)

        arguments = {"k": 3, "n": range(1, 4500)}
        results = search(**arguments, scheduler=address)
        first = [next(results) for _ in range(150)]
        workers[0].kill()
        assert [*first, *results] == list(search(**arguments))
        assert len(client.nthreads()) == 1


def test_no_scheduler(monkeypatch):
    monkeypatch.setattr(_executors, "_CONNECT_SECONDS", 0.5)
    with socket.socket() as ours:  # bound but not listening, so no one else can be there
        ours.bind(("127.0.0.1", 0))
        with pytest.raises(lc.WorkerError, match="cannot reach"):
            next(search(k=3, n=2, scheduler=f"127.0.0.1:{ours.getsockname()[1]}"))


def test_no_dask(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(lc.WorkerError, match=r"\[cluster\]"):
        next(search(k=3, n=2, scheduler="unused"))
