"""A real scheduler and real workers on the loopback interface, started as the manual says."""

import json
import os
import pickle
import socket
import subprocess
import sys
import time
from contextlib import ExitStack, closing, contextmanager
from functools import partial

import pytest

import shuntsize
from shuntsize.errors import InputError
from shuntsize.fleet_sweep import sweep
from shuntsize.sweeps.workers import cluster
from shuntsize.sweeps.workers.pool import WORKER_DIED, answers
from tests.sweeps.fleets import results_in

distributed = pytest.importorskip("distributed")

PRIVATE = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")


@contextmanager
def dask(place, *arguments):
    settings = {"TMPDIR": str(place), "DASK_DISTRIBUTED__SCHEDULER__ALLOWED_FAILURES": "1"}
    command = [sys.executable, "-m", "dask", *arguments, *PRIVATE]
    with (place / "log").open("ab") as log:
        process = subprocess.Popen(command, cwd=place, env=os.environ | settings, stderr=log)
    try:
        yield process
    finally:
        process.kill()
        process.wait()


def wait_for(condition):
    deadline_s = time.monotonic() + 120
    while not (found := condition()):
        assert time.monotonic() < deadline_s
        time.sleep(0.1)
    return found


@contextmanager
def started_scheduler(place):
    file = place / "scheduler.json"
    with dask(place, "scheduler", "--port", "0", "--scheduler-file", file) as process:
        wait_for(lambda: file.exists() and file.read_text().endswith("}"))
        yield json.loads(file.read_text())["address"], process


@pytest.fixture(scope="module")
def address(tmp_path_factory):
    with started_scheduler(tmp_path_factory.mktemp("scheduler")) as (address, _):
        yield address


@pytest.fixture
def client(address):
    with distributed.Client(address, set_as_default=False) as client:
        yield client
        wait_for(lambda: not client.nthreads())


@pytest.fixture
def start_workers(address, client, tmp_path_factory):
    """Start workers, each in a folder of its own, and return their processes by address."""
    started = []
    with ExitStack() as stack:

        def start(count, *more):
            options = ("worker", address, "--nthreads", "1", "--no-nanny", *more)
            places = [tmp_path_factory.mktemp("worker") for _ in range(count)]
            started.extend(stack.enter_context(dask(place, *options)) for place in places)
            wait_for(lambda: len(client.nthreads()) == len(started))
            by_id = {process.pid: process for process in started}
            return {worker: by_id[pid] for worker, pid in client.run(os.getpid).items()}

        yield start


def test_a_cluster_that_loses_a_busy_worker_gives_the_local_results(
    address, client, start_workers, folder, tmp_path, reference, monkeypatch
):
    processes, submit, killed = start_workers(2), cluster.Cluster.submit, []

    def submit_and_kill(workers, job):
        future = submit(workers, job)
        if b"try_kits" in job or killed or not (tmp_path / "out/duties").exists():
            return future
        busy = wait_for(lambda: [name for name, tasks in client.processing().items() if tasks])
        killed.append(processes[busy[0]])
        killed[0].kill()
        return future

    monkeypatch.setattr(cluster.Cluster, "submit", submit_and_kill)
    # A relative path means nothing in the workers' folders.
    monkeypatch.chdir(tmp_path)
    assert not sweep("fleet", "out", scheduler=address).failed
    assert killed[0].wait(timeout=60) != 0
    assert results_in(tmp_path / "out") == results_in(reference)


def test_a_job_that_kills_every_worker_that_tries_it_is_given_up(address, start_workers):
    start_workers(3)
    with closing(cluster.Cluster(address)) as workers:
        assert dict(answers(workers, [("bad", partial(os._exit, 1))])) == {"bad": WORKER_DIED}
        assert dict(answers(workers, [("good", partial(pow, 3, 2))])) == {"good": 9}


def test_a_worker_of_another_version_is_refused(
    cli, address, start_workers, folder, tmp_path, monkeypatch
):
    start_workers(1)
    monkeypatch.setattr(shuntsize, "__version__", "99")
    run = cli("sweep", folder, "--out", tmp_path / "out", "--scheduler", address)
    assert run.status == 2
    assert "this machine has 99" in run.err
    assert not (tmp_path / "out/duties").exists()


def test_a_cluster_without_workers_is_not_waited_for_for_ever(
    address, client, folder, tmp_path, monkeypatch
):
    monkeypatch.setattr(cluster, "WAIT_FOR_WORKERS_S", 0.5)
    with pytest.raises(InputError, match="Start some with `dask worker`"):
        sweep(folder, tmp_path / "out", scheduler=address)


def test_a_worker_that_is_paused_for_memory_is_not_waited_for_for_ever(
    address, client, start_workers, monkeypatch
):
    start_workers(1, "--memory-limit", "20MB")
    wait_for(lambda: "paused" in str(client.scheduler_info()["workers"].values()))
    monkeypatch.setattr(cluster, "WAIT_FOR_WORKERS_S", 0.5)
    with closing(cluster.Cluster(address)) as workers, pytest.raises(InputError, match="paused"):
        list(answers(workers, [("a", os.getpid)]))


def test_a_job_that_waits_on_a_paused_worker_goes_to_another(address, client, start_workers):
    def pause(dask_worker):
        dask_worker.status = distributed.core.Status.paused

    [first] = start_workers(1, "--memory-limit", "0")
    client.run(lambda dask_worker: setattr(dask_worker.state, "nthreads", 0))  # Starts none.
    with closing(cluster.Cluster(address)) as workers:
        answer = workers.submit(pickle.dumps(os.getpid))
        wait_for(lambda: client.processing()[first])
        client.run(pause)
        [other] = (one for name, one in start_workers(1).items() if name != first)
        wait_for(lambda: workers.capacity() and answer.done())
        assert pickle.loads(answer.result()) == other.pid


def test_a_killed_scheduler_ends_the_sweep_with_a_message_and_no_traceback(folder, tmp_path):
    with (
        started_scheduler(tmp_path) as (address, scheduler),
        distributed.Client(address, set_as_default=False) as client,
    ):
        options = ("--out", tmp_path / "out", "--scheduler", address)
        command = [sys.executable, "-m", "shuntsize", "sweep", folder, *options]
        with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as run:
            wait_for(
                lambda: client.run_on_scheduler(lambda dask_scheduler: len(dask_scheduler.tasks))
            )
            client.close()
            scheduler.kill()
            said = run.stderr.read()
    assert run.returncode == 2
    assert "Finished results are kept" in said and "Traceback" not in said


def test_an_address_with_no_scheduler_is_explained(monkeypatch):
    monkeypatch.setattr(cluster, "CONNECT_WITHIN_S", 0.2)
    with socket.socket() as own:
        own.bind(("127.0.0.1", 0))
        with pytest.raises(InputError, match="no Dask scheduler answers"):
            cluster.Cluster(f"tcp://127.0.0.1:{own.getsockname()[1]}")


def test_tls_without_certificates_is_explained(address):
    with pytest.raises(InputError, match="needs certificates"):
        cluster.Cluster(address.replace("tcp", "tls"))


def test_without_dask_the_message_names_the_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(InputError, match=r"shuntsize\[cluster\]"):
        cluster.Cluster("tcp://127.0.0.1:0")
