import os
import signal
import subprocess
import sys
from contextlib import closing
from functools import partial

import pytest

from shuntsize.fleet_sweep import sweep
from shuntsize.reports.pages.fleet import PLACE_OF_NOTE
from shuntsize.sweeps.workers import processes
from shuntsize.sweeps.workers.pool import WORKER_DIED, answers
from shuntsize.sweeps.workers.processes import Processes
from tests.sweeps.fleets import results_in


def test_a_job_that_kills_its_worker_costs_only_its_own_answer():
    jobs = [(n, partial(os._exit, 1) if n == 2 else partial(pow, n, 2)) for n in range(7)]
    with closing(Processes(2)) as workers:
        found = dict(answers(workers, jobs))
    assert found == {0: 0, 1: 1, 2: WORKER_DIED, 3: 9, 4: 16, 5: 25, 6: 36}


def test_a_worker_that_dies_by_chance_costs_nothing(tmp_path):
    # As text, so that the worker need not import this module and all that it does.
    die_once = "'second time' if mark.exists() else (mark.touch(), die(1))"
    job = partial(eval, die_once, {"mark": tmp_path / "mark", "die": os._exit})
    with closing(Processes(1)) as workers:
        assert list(answers(workers, [("a", job)])) == [("a", "second time")]


def test_a_worker_that_is_killed_between_jobs_costs_nothing():
    with closing(Processes(1)) as workers:
        os.kill(dict(answers(workers, [("id", os.getpid)]))["id"], signal.SIGTERM)
        assert dict(answers(workers, [("next", partial(pow, 3, 2))])) == {"next": 9}


@pytest.mark.parametrize(
    ("files", "count"),
    [
        ({}, 16),
        ({"cpu.max": "max 100000", "memory.max": "max"}, 16),
        ({"cpu.max": "250000 100000"}, 3),
        ({"cpu.max": "800000 100000", "memory.max": "4294967296"}, 4),
        ({"memory.max": "500000000"}, 1),
        ({"cpu/cpu.cfs_quota_us": "-1", "cpu/cpu.cfs_period_us": "100000"}, 16),
        ({"cpu/cpu.cfs_quota_us": "200000", "cpu/cpu.cfs_period_us": "100000"}, 2),
        ({"memory/memory.limit_in_bytes": "5000000000"}, 5),
    ],
)
def test_the_default_number_of_workers_fits_a_container(tmp_path, monkeypatch, files, count):
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(16), raising=False)
    monkeypatch.setattr(os, "sysconf", lambda _: 2**18, raising=False)  # 64 GiB
    monkeypatch.setattr(processes, "_CGROUP", tmp_path)
    for name, content in files.items():
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text(content + "\n")
    assert processes.usable_cores() == count


def test_a_worker_stays_warm_on_one_thread_and_may_print():
    jobs = [os.getpid, partial(os.write, 1, b"noise"), partial(os.getenv, "OMP_NUM_THREADS")]
    with closing(Processes(1)) as workers:
        found = dict(answers(workers, enumerate([*jobs, os.getpid])))
    assert found[0] == found[3] != os.getpid()
    assert (found[1], found[2]) == (5, "1")


def test_only_a_few_jobs_are_in_memory_however_many_there_are():
    drawn = []
    jobs = ((drawn.append(n), os.getpid) for n in range(200))
    with closing(Processes(2)) as workers:
        ahead = [len(drawn) - done for done, _ in enumerate(answers(workers, jobs))]
    assert len(ahead) == 200
    assert max(ahead) <= 5


@pytest.mark.skipif(sys.platform == "win32", reason="sends POSIX signals")
@pytest.mark.parametrize(("name", "jobs", "status"), [("SIGINT", "2", 130), ("SIGKILL", "1", -9)])
def test_a_stopped_sweep_goes_on_to_the_results_of_an_undisturbed_one(
    inline, folder, tmp_path, reference, name, jobs, status
):
    out = tmp_path / "out"
    command = [sys.executable, "-m", "shuntsize", "sweep", folder, "--out", out, "--jobs", jobs]
    with subprocess.Popen(
        command,
        stderr=subprocess.PIPE,
        text=True,
        env=os.environ | {"TMPDIR": str(tmp_path)},
        # Tests that run in the background would pass on an ignored SIGINT.
        preexec_fn=partial(signal.signal, signal.SIGINT, signal.SIG_DFL),
    ) as run:
        first = run.stderr.readline()
        run.send_signal(getattr(signal, name))
        # The workers share this pipe, so it ends only when they have all ended.
        _, rest = run.communicate(timeout=120)
    assert (run.returncode, first[:10]) == (status, "Sizing 1/3")
    assert "Traceback" not in rest
    # A locomotive's page is told its part in the plan only when the sweep ends.
    unplanned = {
        name: PLACE_OF_NOTE.sub('<div id="in-fleet"></div>', content.decode()).encode()
        for name, content in results_in(reference).items()
    }
    assert results_in(out).items() < unplanned.items()

    sweep(folder, out)
    assert not any(duty in first for duty in inline.done("size_duty"))
    assert results_in(out) == results_in(reference)
