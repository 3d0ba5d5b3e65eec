"""Workers on this machine. Run as a module, this file is one of them.

One death breaks the whole pool of the standard library, and that of pebble too if the worker was
passing a job or an answer on the pipe that all share. Here each has two pipes of its own, and none
imports the caller's script again.
"""

import math
import os
import pickle
import subprocess
import sys
import threading
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryDirectory

from shuntsize.sweeps.workers.pool import WORKER_DIED, perform

_ATTEMPTS = 2
_WORKER_BYTES = 10**9
"""A month at 1 Hz takes half of this, and a year 1.5 times."""
_CGROUP = Path("/sys/fs/cgroup")
_ONE_THREAD = dict.fromkeys(
    ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "NUMBA_NUM_THREADS"), "1"
)


def usable_cores() -> int:
    """Return how many workers the cores and the memory allow, within a container's limits too."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    # Versions 2 and 1 of Linux's control groups keep each limit in different files.
    quota = _limits("cpu.max", "cpu/cpu.cfs_quota_us", "cpu/cpu.cfs_period_us")
    memory_bytes = _limits("memory.max", "memory/memory.limit_in_bytes")
    if hasattr(os, "sysconf"):
        memory_bytes.append(os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE"))
    counts = [cores or 1, *(size // _WORKER_BYTES for size in memory_bytes)]
    if len(quota) == 2:
        counts.append(math.ceil(quota[0] / quota[1]))
    return max(1, min(counts))


def _limits(*files: str) -> list[int]:
    """Return the numbers in those of a container's files that exist. "max" and -1 are no limit."""
    words = []
    for name in files:
        with suppress(OSError):
            words += (_CGROUP / name).read_text().split()
    return [int(word) for word in words if word.isdecimal()]


class Processes:
    """Up to ``count`` workers, each started when it is first needed, and kept warm."""

    def __init__(self, count: int) -> None:
        self._count = count
        self._threads = ThreadPoolExecutor(count)
        self._children: dict[int, subprocess.Popen[bytes]] = {}
        self._lock = threading.Lock()
        self._closed = False
        # A worker that is killed cannot remove its own scratch files.
        self._scratch = TemporaryDirectory(prefix="shuntsize-", ignore_cleanup_errors=True)

    def capacity(self) -> int:
        return 2 * self._count  # One waits behind each, so no worker idles while results are saved.

    def submit(self, job: bytes) -> Future[bytes]:
        return self._threads.submit(self._run, job)

    def close(self) -> None:
        with self._lock:
            self._closed = True
            for child in self._children.values():
                child.kill()
        self._threads.shutdown(cancel_futures=True)
        for child in self._children.values():
            _end(child)
        self._scratch.cleanup()

    def _run(self, job: bytes) -> bytes:
        for _ in range(_ATTEMPTS):
            if (child := self._own_child()) is None:
                break
            assert child.stdin and child.stdout
            try:
                pickle.dump(job, child.stdin)
                child.stdin.flush()
                return bytes(pickle.load(child.stdout))
            except (OSError, EOFError, pickle.UnpicklingError):
                _end(child)
        return pickle.dumps(WORKER_DIED)

    def _own_child(self) -> subprocess.Popen[bytes] | None:
        with self._lock:
            if self._closed:
                return None
            child = self._children.get(threading.get_ident())
            if child is None or child.returncode is not None:
                own = {"PYTHONPATH": os.pathsep.join(sys.path), "TMPDIR": self._scratch.name}
                child = self._children[threading.get_ident()] = subprocess.Popen(
                    [sys.executable, "-P", "-m", __name__],
                    stdin=subprocess.PIPE,
                    stdout=subprocess.PIPE,
                    env=os.environ | _ONE_THREAD | own,
                    start_new_session=True,  # Ctrl-C goes to the sweep, which ends its workers.
                )
            return child


def _end(child: subprocess.Popen[bytes]) -> None:
    child.kill()
    child.wait()
    for pipe in filter(None, (child.stdin, child.stdout)):
        with suppress(OSError):
            pipe.close()


def _serve() -> None:
    """Answer jobs until the sweep ends, in whatever way: its end closes the pipes."""
    # Answers get a pipe of their own, so that nothing a library prints can garble them.
    with (
        suppress(EOFError, OSError, pickle.UnpicklingError, KeyboardInterrupt),
        os.fdopen(os.dup(1), "wb") as answers,
    ):
        os.dup2(2, 1)
        while True:
            pickle.dump(perform(pickle.load(sys.stdin.buffer)), answers)
            answers.flush()


if __name__ == "__main__":
    _serve()
